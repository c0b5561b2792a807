"""Makes Ctrl-C end a command within a second, though a kernel sees no signal until it has finished its batch."""

import os
import signal
import threading
import time

from lexparse.util.files import remove_drafts

_GRACE = 0.6  # seconds for the usual way out


def _watch(descriptor: int) -> None:
    while os.read(descriptor, 1)[0] != signal.SIGINT:
        pass
    time.sleep(_GRACE)
    remove_drafts()
    os._exit(1)


def stop_promptly() -> None:
    if os.name == "posix" and threading.current_thread() is threading.main_thread():
        reading, writing = os.pipe()
        os.set_blocking(writing, False)
        signal.set_wakeup_fd(writing, warn_on_full_buffer=False)
        threading.Thread(target=_watch, args=(reading,), daemon=True).start()
