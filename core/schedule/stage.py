"""Progress through one part of some longer work."""

from core.model.progress import Progress


class Stage(Progress):
    """Reports to the whole, between two shares of it and under one note, and is cancelled with it."""

    def __init__(self, whole: Progress, low: float, high: float, note: str) -> None:
        super().__init__()
        self._whole, self._span, self._about, self.stop_flag = whole, (low, high), note, whole.stop_flag

    def report(self, share: float, note: str = "") -> None:
        super().report(share, note)
        self._whole.report(self._span[0] + self.share * (self._span[1] - self._span[0]), self.note_for_whole())

    def note_for_whole(self) -> str:
        return self._about
