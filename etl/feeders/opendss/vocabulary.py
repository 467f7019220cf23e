"""The words of a script that may reach the engine. None of them opens a file or runs anything."""

from collections.abc import Sequence


def _words(text: str) -> frozenset[str]:
    return frozenset(text.split())


CLASSES = _words("""
    circuit vsource line linecode linegeometry linespacing wiredata cndata tsdata transformer
    xfmrcode reactor capacitor load generator pvsystem swtcontrol""")

# The other classes only watch, control or describe, and are dropped without a warning.
UNREAD_POWER_CLASSES = _words("autotrans indmach012 isource storage upfc vccs vsconverter")

# These can hold a line open, and the engine does not survive all of their states.
PROTECTION_CLASSES = _words("fuse recloser relay")

PROPERTIES = _words("""
    like enabled basefreq phases nphases bus bus1 bus2 buses conn conns kv kvs basekv pu frequency
    linecode geometry spacing wire wires cncable cncables tscable tscables length units switch
    r1 x1 r0 x0 rmatrix xmatrix kron neutral rg xg rho earthmodel normamps nconds cond x h reduce
    rdc rac runits gmrac gmrunits radius radunits diam k diastrand gmrstrand rstrand epsr inslayer
    diains diacable diashield tapelayer tapelap
    windings wdg kva kvas tap taps %r %rs %loadloss xhl xht xlt x12 x13 x23 xscarray xfmrcode
    r z z1 z2 z0 lmh rp parallel cuf numsteps states
    kw kvar pf status xfkva allocationfactor kwh kwhdays cfactor mva pmpp %pmpp irradiance
    switchedobj switchedterm state normal""")

# The engine sizes its arrays by these, and does not check them.
COUNTS = _words("phases nphases nconds windings numsteps wdg cond neutral switchedterm")
MOST_IN_A_COUNT = 24

# The engine takes any other word for "no".
YES_OR_NO = _words("enabled switch kron reduce parallel")

# In the order of the engine's numbers for them, which start at 1.
KM_IN_A_UNIT = {
    "mi": 1.609344,
    "kft": 0.3048,
    "km": 1.0,
    "m": 0.001,
    "ft": 0.0003048,
    "in": 0.0000254,
    "cm": 0.00001,
    "mm": 0.000001,
}

OPTIONS = _words("loadmult genmult defaultbasefrequency earthmodel allocationfactors cfactors")

# Skipping one of these would leave another model than the script describes.
UNSUPPORTED_COMMANDS = _words("""
    allocateloads cd compile distribute makeposseq reconductor redirect reduce remove rephase
    var""")


def unit_named(word: str) -> str | None:
    unit = {"meter": "m", "mile": "mi", "miles": "mi"}.get(word, word)
    return unit if unit in KM_IN_A_UNIT else None


def completed(word: str, known: Sequence[str]) -> str | None:
    """Return the known word that this one is or, as the engine allows, the first that it begins."""
    word = word.lower()
    if word in known:
        return word
    return next((full for full in known if word and full.startswith(word)), None)
