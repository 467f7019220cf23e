"""A synthetic deck of three buses in a row, small enough to price by hand.

200 MW of plants   120 MW of load   100 MW of plants, 30 MW of load
      1 ---------------- 2 ---------------- 3
      submarket S        S                  SE/CO
"""

RULE = " X--------------------------------X-----------X\n"


def at(*cells):
    """Write each text from its column, counted from 1."""
    line = ""
    for column, text in zip(cells[::2], cells[1::2], strict=True):
        line = line.ljust(column - 1) + text
    return line + "\n"


FILES = {
    "DC": "TITU\nSynthetic\nDBAR\n"
    + at(5, "1", 7, "L2", 11, "REPRESA", 78, "1")
    + at(5, "2", 7, "L", 11, "SÃO TOMÉ", 59, "120.0 15.0120.0", 78, "1")
    + at(5, "3", 7, "L", 11, "SERRA", 59, "30.00", 69, "30.00", 78, "2")
    + "99999\nDLIN\n"
    + at(5, "1", 15, "2 1", 27, "   10.", 65, "82 5")
    + at(5, "2", 15, "3 1", 27, "   20.")
    + at(5, "1", 15, "3 1D", 27, "    5.")
    + "99999\nFIM\n",
    "tra": "( costs\n"
    + at(5, "1", 24, "2", 40, "1", 42, "  200.     800.00    150.00     50.00")
    + at(5, "3", 24, "2", 40, "1", 42, "  100.    2000.00       .00       .00"),
    "GER": at(1, "UHE QUOTA", 33, "   100.00 c", 75, "1")
    + at(1, "UTE OLD", 33, "    50.00", 69, "1", 75, "1")
    + at(1, "UTE MOVING", 33, "    50.00", 69, "1", 75, "1")
    + at(1, "(UTE REVOKED", 33, "   999.00", 75, "1")
    + at(1, "EOL WIND", 33, "   100.00", 52, "01", 75, "3"),
    "TCG": RULE + "  NUM.  NOME  TUST-RB\n" + RULE + "      1  REPRESA - 500      4.000\n" + RULE,
    "TUA": RULE
    + "  USINA  TUST\n"
    + RULE
    + at(3, "UTE OLD", 42, "4.000  559/13 CICLO")
    + at(3, "UTE MOVING", 42, "3.000         TRANS."),
    "RDF": "nome SHARED\n1001  3000.0\n1002  600.0\n99999\n"
    "2     SAO TOME     11  60.00\n2     SAO TOME     12  40.00\n3     SERRA        12\n99999\n"
    "nome OWN\n1001  720.0\n99999\n3     SERRA        12\n99999\n",
    "dis": at(1, "2", 15, "LUZ", 49, "100.0", 59, "100.0")
    + at(1, "3", 15, "LUZ", 49, "30.00", 59, "30.00"),
    "cli": at(5, "2", 13, "AÇO", 101, "20.0020.00"),
    "nbd": at(1, "1", 8, "REPRESA - 500", 68, "500     -25,50     -54,50") + "99999\n",
}


def write_deck(folder, **replaced):
    """Write the deck, with other text for some extensions, or None to leave a file out."""
    for extension, text in (FILES | replaced).items():
        if text is not None:
            (folder / f"deck.{extension}").write_bytes(text.encode("latin-1"))
    return folder / "deck.DC"


def write_cycle(folder, sections="", inputs="", **replaced):
    write_deck(folder, **replaced)
    path = folder / "cycle.toml"
    text = f'[cycle]\nname = "2023"\n[inputs]\nnetwork = "deck.DC"\n{inputs}\n{sections}'
    path.write_text(text, encoding="utf-8")
    return path
