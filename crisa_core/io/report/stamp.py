"""Who made a report, and when."""

import datetime

from pydantic import Field

from ...model.values import Checked, Name


class Stamp(Checked):
    author: Name = ""
    revision: Name = ""
    date: datetime.date = Field(default_factory=datetime.date.today)
