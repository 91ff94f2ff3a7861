"""Play as a buyer."""

from dataclasses import replace

import solara

from ...market.errors import InputError
from ...scenarios.scenario import Scenario
from ..state.tab import Tab
from ..views.settings_panel import SettingsPanel
from ..views.widgets import Box, GamePanel, Player, SeatChooser, Status
from ..work.background import Report, use_job
from ..work.warm_up import await_warm_up
from .game import GAME_LIMITS, Moves, Position, play

_MOST_ROUNDS_A_TURN = 10


@solara.component
def GameView(tab: Tab) -> None:
    link = tab.link

    def work(report: Report) -> Scenario:
        await_warm_up(report)
        scenario = tab.catalogue.open(link)
        scenario.market.check_within(GAME_LIMITS)
        if not scenario.market.buyers:
            raise InputError("this market has no buyer to play")
        return scenario

    job = use_job(work, [link.market_only, tab.catalogue])
    scenario = None if job.problem or job.activity else job.value
    buyers = scenario.market.buyers if scenario else ()
    with Box("sm-body"):
        if scenario is not None and link.option("as") in buyers:
            Game(tab, scenario, buyers.index(link.option("as"))).key(link.url)
        else:
            with Box("sm-sidebar"):
                SettingsPanel(tab)
            with Box("sm-main"):
                Status(
                    activity=job.activity, problem=job.problem and f"Not playable: {job.problem}"
                )
                SeatChooser(
                    buyers=list(buyers),
                    event_use_toy=lambda _: tab.go(link.with_setting("scenario", "toy")),
                    event_sit=lambda name: tab.go(link.with_option("as", name)),
                )


@solara.component
def Game(tab: Tab, scenario: Scenario, seat: int) -> None:
    game = tab.link.market_only, seat
    moves, set_moves = solara.use_state(tab.games.get(game, Moves()))
    tab.games[game] = moves

    def work(report: Report) -> Position:
        return play(scenario, seat, moves, report)

    job = use_job(work, [scenario, seat, moves])
    position = job.value

    def offer(turn: tuple[list[str], int]) -> None:
        # A click that arrives after the game has ended, or before the last is played, is stale.
        if position is not None and position.moves == moves and not position.panel["ending"]:
            bundle, rounds = turn
            set_moves(Moves((*moves.turns, (tuple(bundle), min(int(rounds), _MOST_ROUNDS_A_TURN)))))

    with Box("sm-contents"):
        with Box("sm-sidebar sm-wide"):
            if position is not None:
                GamePanel(
                    game=position.panel,
                    event_offer=offer,
                    event_undo=lambda _: set_moves(moves.undone()),
                    event_hand_over=lambda _: set_moves(replace(moves, handed_over=True)),
                    event_leave=lambda _: tab.go(tab.link.with_option("as", "")),
                )
        with Box("sm-main"):
            Status(activity=job.activity, problem=job.problem)
            Player(recording=position.recording if position else "", cue={"round": "end"})
