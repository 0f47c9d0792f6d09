"""Kafka's jars, resolved once by Maven and then kept in the user's cache."""

import fcntl
import hashlib
import os
import re
import shutil
from collections.abc import Callable
from pathlib import Path

import platformdirs

from .errors import KafkaUnavailable
from .process import Child

_POM = Path(__file__).with_name("pom.xml")

# Left alone, Maven waits half an hour for a silent repository. It gets a few seconds, and
# longer only once the repository has shown that it answers.
_FIRST_TIMEOUT_MS = 4_000
_PATIENT_TIMEOUT_MS = 60_000
_DEADLINE_SECONDS = 900

_TIMEOUT_PROPERTIES = (
    "maven.wagon.rto",  # Maven 3.8
    "aether.connector.connectTimeout",  # 3.8 and 3.9
    "aether.connector.requestTimeout",
    "aether.transport.http.connectTimeout",  # 4
    "aether.transport.http.requestTimeout",
)
_RETRY_PROPERTIES = (
    "maven.wagon.http.retryHandler.count",
    "aether.connector.http.retryHandler.count",
    "aether.transport.http.retryHandler.count",
)


def cached_jars(notify: Callable[[str], object]) -> Path:
    """The directory of jars. If it exists it is complete, since it appears by one rename."""
    digest = hashlib.sha256(_POM.read_bytes()).hexdigest()[:12]
    jars = platformdirs.user_cache_path("jmabus") / f"kafka-{digest}"
    if jars.is_dir():
        return jars
    maven = shutil.which("mvn")
    if maven is None:
        raise KafkaUnavailable(
            "Maven (mvn) is not installed, and it is what fetches Kafka; "
            "install it, or set KAFKA_HOME to an unpacked Kafka 4"
        )
    notify(f"Fetching Apache Kafka with Maven, once, into {jars}")
    try:
        _fill_cache(maven, jars)
    except OSError as error:
        raise KafkaUnavailable(f"Kafka's jars cannot be fetched into {jars}: {error}") from error
    return jars


def _fill_cache(maven: str, jars: Path) -> None:
    jars.parent.mkdir(parents=True, exist_ok=True)
    with (jars.parent / "lock").open("w") as lock:
        fcntl.flock(lock, fcntl.LOCK_EX)
        if jars.is_dir():  # Another process fetched them while we waited.
            return
        work = jars.with_suffix(".partial")
        shutil.rmtree(work, ignore_errors=True)
        work.mkdir()
        shutil.copy(_POM, work)
        _resolve(maven, work)
        (work / "jars").rename(jars)
        shutil.rmtree(work)


def _resolve(maven: str, work: Path) -> None:
    log = work / "maven.log"
    for timeout_ms, retries in ((_FIRST_TIMEOUT_MS, 0), (_PATIENT_TIMEOUT_MS, 3)):
        command = [
            maven,
            "--batch-mode",
            "--errors",
            "--strict-checksums",
            "--update-snapshots",  # Or Maven would remember an earlier failure for a day.
            *(f"-D{name}={timeout_ms}" for name in _TIMEOUT_PROPERTIES),
            *(f"-D{name}={retries}" for name in _RETRY_PROPERTIES),
            "validate",
        ]
        options = f"-XX:TieredStopAtLevel=1 {os.environ.get('MAVEN_OPTS', '')}"
        child = Child(command, cwd=work, log=log, env=os.environ | {"MAVEN_OPTS": options})
        status = child.finish(_DEADLINE_SECONDS)
        if status == 0:
            return
        if status is None:
            raise KafkaUnavailable(f"Maven took over {_DEADLINE_SECONDS} s to fetch Kafka ({log})")
        if "Downloaded from" not in child.output():
            break
    raise KafkaUnavailable(f"{_explain(child.output())} (its output is in {log})")


def _explain(output: str) -> str:
    """One line from Maven's account of a failure, whose root cause comes last."""
    output = re.sub(r"\x1b\[[0-9;]*m", "", output)
    repository = re.search(r"from/to \S+ \((\S+)\)", output)
    causes = re.findall(r"^Caused by: [\w.$]+: (.+)", output, re.MULTILINE)
    if repository and causes:
        return f"Maven cannot reach its repository, {repository[1]}: {causes[-1]}"
    lines = re.findall(r"\[ERROR\] +(\S.*)", output) or output.strip().splitlines() or ["no output"]
    return f"Maven could not fetch Kafka: {lines[0].partition(' -> [Help')[0]}"
