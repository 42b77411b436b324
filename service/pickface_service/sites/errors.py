"""What can stand in the way of a call about a stored site, beside its input."""


class SiteError(Exception):
    """The message says what to do."""

    status: int  # As an HTTP answer.


class UnknownError(SiteError):
    status = 404


class ConflictError(SiteError):
    status = 409


class ChangedError(SiteError):
    status = 412


class StorageError(SiteError):
    status = 503
