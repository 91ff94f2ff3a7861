"""The buyer: she proposes a bundle, and raises her payment wherever she is rejected."""

from collections.abc import Iterable
from itertools import compress
from numbers import Integral

from spectrum_market.agents.trader import Trader
from spectrum_market.market.arrays import Flags
from spectrum_market.market.errors import InputError, quoted
from spectrum_market.mechanisms.order_book import OrderBook

_MOST_STEPS = 10**9
_WHOLE = (int, Integral)  # the first is the quick test


class Buyer(Trader):
    """The paper's straightforward buyer. Override `choose_bundle` or `choose_raise`."""

    kind = "buyer"

    def _follow(self, book: OrderBook) -> None:
        super()._follow(book)
        self._index = self.market.buyer_index(self.name)

    def choose_bundle(self) -> Iterable[str]:
        """The channels to propose to: those that maximise her utility at her payments."""
        return list(compress(self.market.channels, self._book.best_bundle(self._index)))

    def choose_raise(self, channel: str) -> int:
        """By how many steps to raise her payment for a channel that has just rejected her."""
        return 1

    def propose(self) -> None:
        """Algorithm 1, lines 14 to 18."""
        bundle = self.choose_bundle()
        if self.has_left:
            return
        try:
            self._book.post(self._index, self.market.channel_indices(bundle))
        except InputError as error:
            raise InputError(f"buyer {self.name!r}: choose_bundle: {error}") from None

    def raise_payments(self) -> None:
        """Algorithm 1, lines 25 to 29."""
        for channel in self._book.rejecting(self._index):
            steps = self.choose_raise(self.market.channels[channel])
            if self.has_left:
                return
            if not isinstance(steps, _WHOLE) or not 0 <= steps <= _MOST_STEPS:
                raise InputError(
                    f"buyer {self.name!r}: choose_raise should return a whole number "
                    f"from 0 to {_MOST_STEPS:,}, not {quoted(steps)}"
                )
            self._book.add_steps(self._index, channel, steps)

    def value(self, channels: Iterable[str]) -> float:
        """What a set of channels is worth to her."""
        return self.market.value(self.name, channels)

    @property
    def payments(self) -> dict[str, float]:
        """What she would offer for each channel now."""
        prices = self._book.prices(self._index)
        return dict(zip(self.market.channels, prices, strict=True))

    @property
    def proposal(self) -> tuple[str, ...]:
        """The channels that she last proposed to."""
        return self._named(self._book.offers[:, self._index] >= 0.0)

    @property
    def holdings(self) -> tuple[str, ...]:
        """The channels that last accepted her."""
        return self._named(self._book.accepted[:, self._index])

    @property
    def utility(self) -> float:
        """Her value for her holdings less her payments for them, after the last full round."""
        return 0.0 if self.has_left else self.model.outcome.utilities.item(self._index)

    def _named(self, flags: Flags) -> tuple[str, ...]:
        return () if self.has_left else tuple(compress(self.market.channels, flags.tolist()))
