"""A file that one tab has opened. It stays in that tab's memory, and its name is only a label."""

import base64
import re
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import solara

from ...market.errors import located
from ...market.limits import check_limit
from ...scenarios.files import File
from ..state.limits import MAX_UPLOAD_BYTES
from ..work.background import Report, use_job
from .widgets import Box, Status, UploadButton


@dataclass(frozen=True, eq=False)
class _Upload:
    message: dict[str, Any]


@solara.component
def Uploader(label: str, hint: str, on_file: Callable[[File], None]) -> None:
    """`on_file` runs in the background, and an `InputError` from it is shown here."""
    upload: _Upload | None
    upload, set_upload = solara.use_state(None)

    def work(report: Report) -> None:
        assert upload is not None
        name = re.split(r"[/\\]", str(upload.message["name"]))[-1][-80:] or "file"
        with located(name):
            size = max(int(upload.message["size"]), len(upload.message["data"]) * 3 // 4 - 2)
            check_limit(size, MAX_UPLOAD_BYTES, "bytes", "open it from the command line")
        on_file(File(name, base64.b64decode(upload.message["data"])))

    job = use_job(work if upload else None, [upload])
    with Box("sm-contents"):
        UploadButton(
            label=label,
            hint=hint,
            most_bytes=MAX_UPLOAD_BYTES,
            event_upload=lambda message: set_upload(_Upload(message)),
        )
        Status(activity=job.activity and "Reading the file…", problem=job.problem)
