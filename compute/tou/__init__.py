"""The time-of-use network tariff (Fio B), with consumers who respond to it."""
