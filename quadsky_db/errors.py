"""The exceptions that the package raises. Each message names the cause and the cure."""


class QuadskyError(Exception):
    """The root of every error that the package raises on purpose."""


class InputError(QuadskyError, ValueError):
    """A file, table, argument or setting cannot be used as given."""


class ServerError(QuadskyError):
    """The database cannot be reached, lacks something, or refused a request."""


class WouldForget(InputError):
    """People's decisions or labels would be lost, and nobody has agreed to that."""


def in_use(file: str) -> InputError:
    return InputError(f"{file} is open in another program, such as Excel or QGIS: close it, or choose another name.")
