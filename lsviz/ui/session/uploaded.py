"""A visitor's upload. It and everything computed from it live in that visitor's session only, in memory."""

from hashlib import sha256

import streamlit as st

from lsviz.data.tables import ReadOptions, Table, load_table
from lsviz.errors import InputError
from lsviz.ui.session.memo import Memo


class Upload:
    def __init__(self, name: str, content: bytes) -> None:
        self.name, self.content = name, content
        self.digest = sha256(content).hexdigest()
        self.memo = Memo(300)
        self.sheets: tuple[str, ...] = ()  # remembered, so that an empty sheet can be left again
        self._read: tuple[ReadOptions, Table | str] | None = None

    def read(self, options: ReadOptions) -> Table:
        """Read once for each choice of options, whether that works or not."""
        if self._read is None or self._read[0] != options:
            try:
                self._read = options, load_table(self.content, options, self.name)
            except InputError as error:
                self._read = options, str(error)
        if isinstance(self._read[1], str):
            raise InputError(self._read[1])
        self.sheets = self._read[1].sheets
        return self._read[1]


def current_upload() -> Upload | None:
    return st.session_state.get("upload")


def keep_upload(upload: Upload | None) -> None:
    st.session_state["upload"] = upload
