"""The buyer whose seat a person takes."""

from collections.abc import Iterable, Sequence
from typing import Any

from .buyer import Buyer


class StudentBuyer(Buyer):
    """She proposes the bundles picked for her, one a round, and then plays straightforwardly."""

    def __init__(self, model: Any, name: str, picks: Sequence[Sequence[str]]) -> None:
        super().__init__(model, name)
        self.picks = picks

    def choose_bundle(self) -> Iterable[str]:
        if self.model.round <= len(self.picks):
            return self.picks[self.model.round - 1]
        return super().choose_bundle()


class OrderedBuyer(Buyer):
    """She asks for her `order` in every round. With none, she plays straightforwardly."""

    order: Sequence[str] | None = None

    def choose_bundle(self) -> Iterable[str]:
        return super().choose_bundle() if self.order is None else self.order
