"""A visitor's upload. It and everything computed from it live in that visitor's session only, in memory."""

from hashlib import sha256

import streamlit as st
from streamlit.runtime.uploaded_file_manager import DeletedFile

from lsviz.data.tables import ReadingError, ReadOptions, Table, load_table
from lsviz.ui.session import state
from lsviz.ui.session.memo import Memo


class Upload:
    def __init__(self, name: str, content: bytes) -> None:
        self.name, self.content = name, content
        self.digest = sha256(content).hexdigest()
        self.memo = Memo()
        self.sheets: tuple[str, ...] = ()  # remembered, so that an empty sheet can be left again
        self._read: tuple[ReadOptions, Table | ReadingError] | None = None

    def read(self, options: ReadOptions) -> Table:
        """Read once for each choice of options, whether that works or not."""
        if self._read is None or self._read[0] != options:
            try:
                self._read = options, load_table(self.content, options, self.name)
            except ReadingError as error:
                self._read = options, ReadingError(str(error), error.repairs)  # without the frames, which hold the text
        if isinstance(self._read[1], ReadingError):
            raise ReadingError(str(self._read[1]), self._read[1].repairs)
        self.sheets = self._read[1].sheets
        return self._read[1]


def current_upload() -> Upload | None:
    return st.session_state.get("upload")


def keep_upload(upload: Upload | None) -> None:
    st.session_state["upload"] = upload


def uploader_key() -> str:
    return f"uploader-{st.session_state.get('uploaders', 0)}"


def empty_uploader() -> None:
    """A new key is the only way."""
    st.session_state["uploaders"] = st.session_state.get("uploaders", 0) + 1


def explain_expiry() -> None:
    """After the uploader is drawn. A browser that returns to a closed session still lists the file that it sent."""
    if isinstance(st.session_state.get(uploader_key()), DeletedFile) and current_upload() is None:
        empty_uploader()
        state.notify(
            "Your file has expired: the server forgets it an hour after losing touch with your browser, or sooner "
            "if it restarts or runs short of memory. Add it again. Your settings are kept."
        )
        st.rerun()
