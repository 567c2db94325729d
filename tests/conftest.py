import pytest

from harness import process
from harness.history import History
from harness.oracle import Oracle
from harness.peers import MailServer
from harness.product import ROOT


@pytest.fixture(autouse=True)
def stop_processes():
    count = len(process.running)
    yield
    outputs = "".join(each.output for each in process.running[count:])
    process.kill_since(count)
    assert "panicked" not in outputs, outputs


@pytest.fixture(autouse=True, scope="module")
def stop_shared_processes():
    count = len(process.running)
    yield
    process.kill_since(count)


@pytest.fixture
def history():
    return History(seed=1)


@pytest.fixture(scope="session")
def oracle():
    return Oracle(History(seed=1).events)


@pytest.fixture
def mail(tmp_path):
    server = MailServer(tmp_path)
    yield server
    server.controller.stop()


@pytest.fixture
def real():
    """A real campus's files, which are not part of the project."""
    folder = ROOT.parent / "shared/real"
    if not folder.exists():
        pytest.skip("there is no ../shared/real")
    return folder
