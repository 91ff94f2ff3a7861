"""How large a market may be. Each limit is checked before the memory is allocated."""

from spectrum_market.market.errors import InputError

MAX_BUYERS = 1_000_000
MAX_CHANNELS = 1024
MAX_BUYER_CHANNEL_PAIRS = 30_000_000
MAX_CONFLICTS = 50_000_000
MAX_BIDS = 60_000_000
MAX_ROUNDS = 10_000_000
MAX_MONEY = 1e15
MAX_METRES = 1e8
MAX_SEED = 2**63 - 1


def check_limit(count: int, limit: int, what: str, advice: str) -> None:
    if count > limit:
        raise InputError(f"{count:,} {what} is past the limit of {limit:,}; {advice}")


def check_market_size(buyers: int, channels: int) -> None:
    check_limit(buyers, MAX_BUYERS, "buyers", "use fewer buyers")
    check_limit(channels, MAX_CHANNELS, "channels", "use fewer channels")
    check_limit(
        buyers * channels, MAX_BUYER_CHANNEL_PAIRS, "buyer-channel pairs", "use fewer of either"
    )
