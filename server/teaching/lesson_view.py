"""The list of lessons, and one lesson: ask, play, explain."""

import solara

from ...market.errors import unknown
from ..state.tab import Tab
from ..views.uploading import Uploader
from ..views.widgets import Box, LessonCard, LessonList, Player, Status
from ..work.background import Report, use_job
from ..work.warm_up import await_warm_up
from .lesson import Lesson, prepare_lesson


@solara.component
def LessonView(tab: Tab) -> None:
    lessons, name = tab.catalogue.lessons, tab.link.option("lesson")
    file = lessons.get(name)

    def work(report: Report) -> Lesson:
        assert file is not None
        await_warm_up(report)
        return prepare_lesson(file, report)

    job = use_job(work if file else None, [file])
    problem = unknown("lesson", name, lessons) if name and not file else job.problem
    with Box("sm-body"):
        if job.value is not None and job.value.file is file:
            names = list(lessons)
            following = names[names.index(name) + 1 :][:1]
            Walk(tab, job.value, "".join(following)).key(str(id(job.value)))
        else:
            with Box("sm-main sm-shelf"):
                Status(activity=job.activity, share=job.share, problem=problem)
                LessonList(
                    lessons=[
                        {
                            "name": key,
                            "title": one.entry.title,
                            "summary": one.entry.summary,
                            "text": one.text,
                        }
                        for key, one in lessons.items()
                    ],
                    event_open=lambda key: tab.go(tab.link.with_option("lesson", key)),
                )
                Uploader("Open your own lesson…", "A lesson file, in TOML", tab.upload_lesson)


@solara.component
def Walk(tab: Tab, lesson: Lesson, following: str) -> None:
    number, set_number = solara.use_state(0)
    answers: dict[int, int]
    answers, set_answers = solara.use_state({})
    stop, answer = lesson.stops[number], answers.get(number)
    moment = stop.ask_at if answer is None else stop.play_to
    start = stop.ask_at if stop.ask_at["run"] == moment["run"] else {"round": 1, "phase": 0}

    def advance(change: int) -> None:
        if 0 <= number + change < len(lesson.stops):
            set_number(number + change)
        else:
            tab.go(tab.link.with_option("lesson", following if change > 0 else ""))

    with Box("sm-contents"):
        with Box("sm-sidebar sm-wide"):
            LessonCard(
                title=lesson.file.entry.title,
                showing=lesson.titles[moment["run"]],
                number=number + 1,
                count=len(lesson.stops),
                stop={"question": stop.question, "choices": stop.choices},
                reply=None
                if answer is None
                else {"chosen": answer, "right": stop.right, "text": stop.explanation},
                last_step="Next lesson" if following else "All lessons",
                event_choose=lambda choice: set_answers({number: choice} | answers),
                event_advance=advance,
            )
        Player(
            recording=lesson.recordings[moment["run"]],
            cue={**moment, "from": start, "capped": True},
        )
