"""Network files: ANAREDE, the Programa Nodal deck and MATPOWER."""
