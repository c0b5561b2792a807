"""Finds a pretrained encoder in a folder or on the Hugging Face hub.

Only JSON and safetensors are fetched or read, so a model cannot bring code to run.
"""

import hashlib
import os
import re
from collections.abc import Callable
from pathlib import Path
from types import ModuleType

from lexparse.errors import LexparseError
from lexparse.models.pretrained.architecture import read_architecture
from lexparse.models.pretrained.checkpoint import Checkpoint, read_json
from lexparse.models.pretrained.tensors import map_tensors
from lexparse.util.extras import import_extra

_COMMIT = re.compile("[0-9a-f]{40}")
_DIGEST_PREFIX = "files-"
_SAMPLES, _SAMPLE_SIZE = 8, 256  # of each tensor, for a folder's digest


def locate(
    name: str | os.PathLike[str], revision: str | None = None, *, extra: str = "vectors", runnable: bool = True
) -> Checkpoint:
    """Find the encoder in the folder `name`, or else the hub's of that name, which is downloaded if need be.

    `revision` is that of an earlier `Checkpoint`, or a branch or tag on the hub. `extra` is the one to recommend
    if the hub's client is not installed. Unless it must be `runnable`, a model of any architecture will do.
    """
    name = os.fspath(name)
    # A model trained with the hub's encoder must not pick up a folder that happens to have its name.
    from_hub = revision is not None and _COMMIT.fullmatch(revision) and not os.path.isabs(name)
    if os.path.isdir(name) and not from_hub:
        return _in_folder(Path(name).resolve(), revision, runnable)
    if os.path.isabs(name) or name.startswith(".") or (revision or "").startswith(_DIGEST_PREFIX):
        raise LexparseError(f"{name}: no such folder; an encoder is a folder or a name on the Hugging Face hub")
    return _on_hub(name, revision, extra, runnable)


def _gather(name: str, revision: str, find: Callable[[str], Path | None], runnable: bool) -> Checkpoint:
    """Collect a model's files. `find` gives each by its name, or None if the model lacks it."""

    def require(file: str) -> Path:
        path = find(file)
        if path is None:
            raise LexparseError(f"{name}: the encoder has no {file}")
        return path

    config = read_json(require("config.json"))
    if runnable:
        read_architecture(name, config)  # to refuse before gigabytes are downloaded
    tokenizer = require("tokenizer.json")
    if whole := find("model.safetensors"):
        return Checkpoint(name, revision, config, tokenizer, (whole,))
    index = find("model.safetensors.index.json")
    if index is None:
        raise LexparseError(f"{name}: the encoder has no model.safetensors; weights in other formats are not read")
    shards = read_json(index).get("weight_map")
    if not isinstance(shards, dict) or not all(re.fullmatch(r"[\w.-]+\.safetensors", str(s)) for s in shards.values()):
        raise LexparseError(f"{index}: not a list of safetensors files in the same folder")
    return Checkpoint(name, revision, config, tokenizer, tuple(map(require, sorted(set(shards.values())))))


def _in_folder(folder: Path, revision: str | None, runnable: bool) -> Checkpoint:
    found = _gather(str(folder), "", lambda file: folder / file if (folder / file).is_file() else None, runnable)
    digest = _digest([folder / "config.json", found.tokenizer_file], found.weight_files)
    if revision not in (None, digest):
        raise LexparseError(
            f"{folder}: the encoder's files differ: revision {revision} is needed, but this is {digest}"
        )
    return Checkpoint(found.name, digest, found.config, found.tokenizer_file, found.weight_files)


def _digest(small_files: list[Path], weight_files: tuple[Path, ...]) -> str:
    """Return the revision of a folder: a hash of its small files and of samples of each tensor.

    Reading a gigabyte at each start would be slow. Training changes tensors throughout, so samples suffice.
    """
    digest = hashlib.sha256()
    for path in small_files:
        digest.update(path.read_bytes())
    for path in weight_files:
        for key, tensor in sorted(map_tensors(path).items()):
            digest.update(f"{key}{tensor.shape}".encode())
            values = tensor.reshape(-1)
            for start in range(0, len(values), max(len(values) // _SAMPLES, _SAMPLE_SIZE)):
                digest.update(values[start : start + _SAMPLE_SIZE].tobytes())
    return _DIGEST_PREFIX + digest.hexdigest()[:32]


def _on_hub(name: str, revision: str | None, extra: str, runnable: bool) -> Checkpoint:
    config = _download(name, revision, "config.json", extra)
    if config is None:
        raise LexparseError(f"{name}: the encoder has no config.json")
    # The hub's cache has a folder for each commit. Asking for the rest by commit keeps them of one revision.
    commit = config.parent.name
    if revision and _COMMIT.fullmatch(revision) and commit != revision:
        raise LexparseError(f"{name}: the revision differs: {revision} is needed, but the hub gave {commit}")
    return _gather(name, commit, lambda file: _download(name, commit, file, extra), runnable)


def _download(name: str, revision: str | None, file: str, extra: str) -> Path | None:
    """Return the file in the hub's cache, or None if the model has no such file."""
    hub = import_extra("huggingface_hub", extra)
    errors = import_extra("huggingface_hub.errors", extra)
    unknown = f"{name}: no such folder, and no such model on the Hugging Face hub (or it is private: log in)"
    try:
        if revision and _COMMIT.fullmatch(revision):
            # The cache also remembers which files a commit lacks.
            cached = hub.try_to_load_from_cache(name, file, revision=revision)
            if cached is not None:
                return Path(cached) if isinstance(cached, str) else None
        offline = not _answers(hub, errors, hub.hf_hub_url(name, file, revision=revision))
        return Path(hub.hf_hub_download(name, file, revision=revision, local_files_only=offline))
    except errors.GatedRepoError as error:
        raise LexparseError(f"{name}: accept this model's terms on the Hugging Face hub, and log in") from error
    except (errors.RepositoryNotFoundError, errors.HFValidationError) as error:
        raise LexparseError(unknown) from error
    except errors.RevisionNotFoundError as error:
        raise LexparseError(f"{name}: the Hugging Face hub has no revision {revision} of this model") from error
    except errors.LocalEntryNotFoundError as error:
        wanted = f"{name} at revision {revision}" if revision else name
        # The client raises this for any failure to ask, even where the hub did answer.
        status = getattr(getattr(error.__cause__, "response", None), "status_code", None)
        cause = f"answered with status {status}" if status else "cannot be reached; check the network"
        raise LexparseError(f"{wanted} is not on this machine, and the Hugging Face hub {cause}") from error
    except errors.EntryNotFoundError:
        return None
    except Exception as error:  # the client's versions use different HTTP libraries, whose errors share no base
        raise LexparseError(f"{name}: {file} could not be downloaded from the Hugging Face hub: {error}") from error


def _answers(hub: ModuleType, errors: ModuleType, url: str) -> bool:
    """Ask once whether the hub can be reached. Without a network, a download would retry for half a minute."""
    try:
        hub.get_hf_file_metadata(url, timeout=hub.constants.HF_HUB_ETAG_TIMEOUT)
    except Exception as error:
        return isinstance(error, errors.HfHubHTTPError)
    return True
