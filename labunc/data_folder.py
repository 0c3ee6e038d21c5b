"""The folder that holds an installation's data."""

import os
import secrets
import tempfile
from pathlib import Path

import platformdirs

from labunc.errors import Invalid


def data_folder(*, demo: bool) -> Path:
    """The folder, made if need be. The demo has one of its own below the laboratory's."""
    home = Path(os.environ.get("LABUNC_HOME") or platformdirs.user_data_dir("labunc", False))
    home = home.expanduser().absolute()
    folder = home / "demo" if demo else home
    try:
        for path in (home, folder):
            path.mkdir(mode=0o700, parents=True, exist_ok=True)
    except OSError as error:
        raise Invalid(
            f"The data folder {folder} cannot be made: {error.strerror}. "
            "Set LABUNC_HOME to a folder that you may write to."
        ) from error
    return folder


def secret_key(folder: Path) -> str:
    """The key that signs logins, made on the first start and readable by its owner alone."""
    path = folder / "secret-key"
    if not path.exists():
        # Renamed into place, so that a full disk cannot leave half a key behind.
        with tempfile.NamedTemporaryFile("w", dir=folder, delete=False) as draft:
            draft.write(secrets.token_urlsafe(50))
        Path(draft.name).replace(path)
    return path.read_text().strip()
