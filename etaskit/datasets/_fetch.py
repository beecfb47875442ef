"""Finding a data file on this machine, or downloading it into the cache."""

import logging
import os
from pathlib import Path

from etaskit._support.internal import EtaskitError

_TIMEOUT = (4, 30)  # seconds to connect, and between bytes


def cache_folder() -> Path:
    """Where downloads are kept."""
    import pooch

    return Path(pooch.os_cache("etaskit"))


def fetch(name: str, url: str, sha256: str | None, progress: bool = False) -> Path:
    """The file `name` under ``ETASKIT_DATA`` if it is there, and otherwise in the cache."""
    import pooch

    folder = os.environ.get("ETASKIT_DATA")
    if folder and (path := Path(folder).expanduser() / name).is_file():
        if sha256 is not None and pooch.file_hash(path) != sha256:
            raise EtaskitError(f"{path} differs from the published file; replace it from {url}")
        return path
    cached = cache_folder() / name
    logger = pooch.get_logger()
    level = logger.level
    logger.setLevel(logging.WARNING)
    try:
        download = pooch.HTTPDownloader(progressbar=progress, timeout=_TIMEOUT)
        cached.parent.mkdir(parents=True, exist_ok=True)
        return Path(pooch.retrieve(url, sha256, cached.name, cached.parent, downloader=download))
    except (OSError, ValueError) as error:
        cause = "its checksum is wrong" if "hash" in str(error) else type(error).__name__
        raise EtaskitError(
            f"could not download {url} ({cause}); put the dataset's files in {cached.parent}, "
            f"or in a folder {Path(name).parent} under the one that ETASKIT_DATA names"
        ) from error
    finally:
        logger.setLevel(level)
