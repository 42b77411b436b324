"""The embedded Valkey server, and the folder that holds its data."""

import contextlib
import fcntl
import hashlib
import logging
import os
import signal
import tempfile
import time
from pathlib import Path
from typing import IO

from redis import RedisError

from pickface.runtime.deadline import Deadline
from pickface.runtime.orphans import leave_with
from pickface_service.serving.supervisor import StartError
from pickface_service.serving.valkey_programs import program_for
from pickface_worker.connection import connect
from pickface_worker.refusals import DISK_FULL
from pickface_worker.room import disk_is_full

# A unix socket's path holds 104 bytes on macOS and 108 on Linux.
LONGEST_SOCKET_PATH = 100
log = logging.getLogger(__name__)


class EmbeddedServer:
    """It has no TCP port, and only its owner may open its socket or read its files."""

    def __init__(self, folder: Path, max_memory: int = 0) -> None:
        self.folder, self.max_memory = folder.resolve(), max_memory
        self.manifest = self.folder / "appendonlydir" / "appendonly.aof.manifest"
        try:
            self.folder.mkdir(mode=0o700, parents=True, exist_ok=True)
            self._lock = self._take_lock()
            self._check_manifest()
            self.program = program_for(self.folder)
        except FileExistsError:
            raise StartError(f"Cannot use {folder} as the data folder: it is a file") from None
        except OSError as error:
            raise StartError(f"Cannot use {folder} as the data folder: {error.strerror}") from None
        self.socket = self._socket_path()
        self.url = f"unix://{self.socket}"
        with contextlib.suppress(RedisError):  # Where the system cannot tie its life to ours, one may be left over.
            connect(self.url).shutdown()

    def _take_lock(self) -> IO[str]:
        """Children share the lock, so after a kill it is free once the last of them has left."""
        lock, patience = (self.folder / "lock").open("a"), Deadline(3)
        while not patience.passed:
            with contextlib.suppress(BlockingIOError):
                fcntl.flock(lock, fcntl.LOCK_EX | fcntl.LOCK_NB)
                return lock
            time.sleep(0.1)
        raise StartError(
            f"Another 'pickface serve' is already using {self.folder}. Stop it, or give another --data-dir"
        )

    def _check_manifest(self) -> None:
        """Without it Valkey starts empty, and writes over the data. Only a first start's own snapshot holds none."""
        files = set(self.manifest.parent.glob("appendonly.aof.*")) - {self.manifest.with_suffix(".1.base.rdb")}
        if not self.manifest.exists() and any(file.stat().st_size for file in files):
            raise StartError(f"The data in {self.folder} lacks {self.manifest}. Restore the folder from a backup")

    def _socket_path(self) -> Path:
        beside = self.folder / "valkey.sock"
        if len(bytes(beside)) <= LONGEST_SOCKET_PATH and not set("%?#") & set(str(beside)):
            return beside
        short = min(tempfile.gettempdir(), "/tmp", key=len)
        private = Path(short, f"pickface-{os.getuid()}-{hashlib.sha256(bytes(self.folder)).hexdigest()[:16]}")
        private.mkdir(mode=0o700, exist_ok=True)
        if (found := private.lstat()).st_uid != os.getuid() or found.st_mode & 0o077:
            raise StartError(f"{private} is open to other users. Remove it, or give a shorter --data-dir")
        return private / "valkey.sock"

    def run(self) -> None:
        """Become the server. Every write is on disk before it is acknowledged, and one that fails ends the server."""
        leave_with(os.getppid(), by=signal.SIGTERM)
        if self.lacks_room():
            log.error(DISK_FULL, extra={"fields": {"data_dir": str(self.folder)}})
            while self.lacks_room():
                time.sleep(1)
        os.umask(0o077)
        options = {
            "port": "0",
            "unixsocket": str(self.socket),
            "unixsocketperm": "600",
            "dir": str(self.folder),
            "appendonly": "yes",
            "appendfsync": "always",
            "save": "",
            "maxmemory": str(self.max_memory),
            "maxmemory-policy": "noeviction",
            "logfile": "valkey.log",
        }
        binary = self.program.path
        os.execv(binary, [binary, *(word for name, value in options.items() for word in (f"--{name}", value))])

    def lacks_room(self) -> bool:
        return disk_is_full(self.folder)

    def answers(self) -> bool:
        with contextlib.suppress(RedisError):
            return bool(connect(self.url).ping())
        return False

    def last_words(self) -> str:
        """The end of its log."""
        file = self.folder / "valkey.log"
        lines = file.read_text(errors="replace").splitlines()[-2:] if file.is_file() else []
        words = "".join(f"{line.rpartition(' # ')[2].rstrip('.')}. " for line in lines if " # " in line)
        repair = Path(self.program.path).resolve().with_name("valkey-check-aof")
        words = words.replace(f"./{repair.name}", str(repair) if repair.exists() else f"Valkey's {repair.name}")
        return f"{words.replace('<filename.manifest>', str(self.manifest))}See {file}"
