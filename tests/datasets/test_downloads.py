import functools
import hashlib
import http.server
import socket
import threading

import numpy as np
import pytest

import etaskit as ek
from etaskit.datasets import _fetch, _moutote, _qtm
from etaskit.io.formats._qtm import HEADER

ROW = "2008 01 01 00 01 31.150 1 36.00636 -117.80533 1.694 -0.33 -0.65 0.09 14234568 0.260 0.022 0"


@pytest.fixture
def server(tmp_path, monkeypatch):
    """Serves a folder on loopback in place of both data hosts, and lists what was asked for."""
    folder, requests = tmp_path / "served", []
    folder.mkdir()

    class Handler(http.server.SimpleHTTPRequestHandler):
        def log_request(self, *_):
            requests.append(self.path)

    httpd = http.server.HTTPServer(("127.0.0.1", 0), functools.partial(Handler, directory=folder))
    threading.Thread(target=httpd.serve_forever, args=(0.01,), daemon=True).start()
    for module in (_moutote, _qtm):
        monkeypatch.setattr(module, "URL", f"http://127.0.0.1:{httpd.server_port}/")
    monkeypatch.setattr(_fetch, "cache_folder", lambda: tmp_path / "cache")
    monkeypatch.delenv("ETASKIT_DATA", raising=False)
    monkeypatch.setenv("no_proxy", "127.0.0.1")
    yield folder, requests
    httpd.shutdown()
    httpd.server_close()


@pytest.fixture
def one_catalog(server, monkeypatch):
    path = server[0] / "7.etas.alf.npz"
    parameters = {"mu": 1.0, "A": 0.1, "alpha": 1.0, "c": 0.1, "p": 1.1, "mc": 0.5}
    np.savez(path, tday=[1.0, 30], mag=[1, 4.5], ID=[6, 7], IDmain=7, **parameters)
    monkeypatch.setattr(_moutote, "checksums", lambda: {path.name: digest})
    digest = hashlib.sha256(path.read_bytes()).hexdigest()
    return path


def test_downloaded_once_and_quietly(server, one_catalog, capfd):
    ek.datasets.moutote2021()
    (local,) = ek.datasets.moutote2021()
    assert (local.mainshock_id, local.mainshock_t, local.mc, local.model.p) == ("7", 30, 0.5, 1.1)
    assert server[1] == ["/7.etas.alf.npz"]
    assert capfd.readouterr() == ("", "")


def test_a_corrupt_download_is_not_kept(one_catalog, tmp_path):
    one_catalog.write_bytes(b"something else")
    with pytest.raises(ek.EtaskitError, match="checksum is wrong"):
        ek.datasets.moutote2021()
    assert not list((tmp_path / "cache/moutote2021").iterdir())


def test_qtm_is_downloaded(server):
    (server[0] / "qtm_final_9.5dev.hypo").write_text(f"{HEADER}\n{ROW}\n")
    assert ek.datasets.qtm(threshold=9.5, progress=False).events["magnitude"].tolist() == [-0.33]


def test_a_login_page_is_not_taken_for_qtm(server):
    (server[0] / "qtm_final_12dev.hypo").write_text("<html>Please log in</html>")
    with pytest.raises(ek.EtaskitError, match="not the QTM catalog"):
        ek.datasets.qtm(progress=False)


def test_the_data_folder_comes_first(server, tmp_path, monkeypatch):
    (tmp_path / "qtm").mkdir()
    (tmp_path / "qtm/qtm_final_12dev.hypo").write_text(f"{HEADER}\n{ROW}\n")
    monkeypatch.setenv("ETASKIT_DATA", str(tmp_path))
    assert len(ek.datasets.qtm()) == 1 and not server[1]


def test_with_no_server_the_error_says_where_to_put_the_files(server, monkeypatch):
    with socket.socket() as closed:
        closed.bind(("127.0.0.1", 0))
        monkeypatch.setattr(_qtm, "URL", f"http://127.0.0.1:{closed.getsockname()[1]}/")
        with pytest.raises(
            ek.EtaskitError, match=r"put the dataset's files in .*qtm.*ETASKIT_DATA"
        ):
            ek.datasets.qtm()


def test_all_53_have_checksums():
    assert len(set(_moutote.checksums().values())) == 53
