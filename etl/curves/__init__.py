"""Load curves: the plain table, and the curves and monthly energy of a BDGD."""
