"""`spectrum-market mechanisms`."""

from spectrum_market.mechanisms.registry import property_table


def mechanisms() -> None:
    """List the mechanisms, and what each needs and does."""
    from .terminal import make_console, print_table

    header, *rows = property_table()
    console = make_console()
    for name, family, summary, *properties in rows:
        console.print(f"{name} ({family}): {summary}", style="bold")
        print_table(console, None, zip(header[3:], properties, strict=True), "ll")
