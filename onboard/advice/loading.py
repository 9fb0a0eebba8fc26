"""The caveat that both risks carry while a new loading is being prepared."""

from keelwatch.onboard.advice.status import Caveat, CaveatKind
from keelwatch.onboard.fusion.entries.manual_inputs import LoadingInForce


def loading_caveats(loading: LoadingInForce) -> tuple[Caveat, ...]:
    """Return a caveat if the advice does not rest on the loading that was entered."""
    if loading.awaited is None:
        return ()
    return (Caveat(CaveatKind.OLD_LOADING, f"This rests on the last loading: {loading.prepared.in_words}"),)
