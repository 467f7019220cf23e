"""The words of a script that may reach the engine. None of them opens a file or runs anything."""

from collections.abc import Sequence


def _words(text: str) -> frozenset[str]:
    return frozenset(text.split())


CLASSES = _words("""
    circuit vsource line linecode linegeometry linespacing wiredata cndata tsdata transformer
    xfmrcode reactor capacitor load generator pvsystem swtcontrol""")

# The other classes only watch, control or describe, and are dropped without a warning.
UNREAD_POWER_CLASSES = _words("autotrans indmach012 isource storage upfc vccs vsconverter")

PROPERTIES = _words("""
    like enabled basefreq phases nphases bus bus1 bus2 buses conn conns kv kvs basekv pu frequency
    linecode geometry spacing wire wires cncable cncables tscable tscables length units switch
    r1 x1 r0 x0 rmatrix xmatrix kron neutral rg xg rho earthmodel normamps nconds cond x h reduce
    rdc rac runits gmrac gmrunits radius radunits diam k diastrand gmrstrand rstrand epsr inslayer
    diains diacable diashield tapelayer tapelap
    windings wdg kva kvas %r %rs %loadloss xhl xht xlt x12 x13 x23 xscarray xfmrcode
    r z z1 z2 z0 lmh rp parallel cuf numsteps states
    kw kvar pf status xfkva allocationfactor kwh kwhdays cfactor mva pmpp %pmpp irradiance
    switchedobj switchedterm state""")

# The engine sizes its arrays by these, and does not check them.
COUNTS = _words("phases nphases nconds windings numsteps wdg cond neutral switchedterm")
MOST_IN_A_COUNT = 24

OPTIONS = _words("loadmult genmult defaultbasefrequency earthmodel allocationfactors cfactors")

# Skipping one of these would leave another model than the script describes.
UNSUPPORTED_COMMANDS = _words("""
    allocateloads cd compile distribute makeposseq reconductor redirect reduce remove rephase
    var""")


def completed(word: str, known: Sequence[str]) -> str | None:
    """Return the known word that this one is or, as the engine allows, the first that it begins."""
    word = word.lower()
    if word in known:
        return word
    return next((full for full in known if word and full.startswith(word)), None)
