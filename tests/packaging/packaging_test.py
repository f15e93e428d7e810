"""The package and the libraries, used from outside the checkout."""

import re
import shutil
import subprocess
from pathlib import Path

import numpy as np
import pytest
from PIL import Image

import programs
from programs import BIN, SOURCE, Hingerot, Server, environment, noise, run

CACHE = (BIN.parent / "CMakeCache.txt").read_text()
pytestmark = pytest.mark.skipif(bool(re.search(r"^HINGEROT_SANITIZE:STRING=.", CACHE, re.M)),
                                reason="a sanitized build is not for packaging")
ON_DEBIAN_LIBRARIES = bool(re.search(r"^absl_DIR:PATH=/usr/lib/", CACHE, re.M))


@pytest.fixture(scope="module")
def deb(tmp_path_factory):
    if not ON_DEBIAN_LIBRARIES:
        pytest.skip("a .deb can depend only on Debian's libraries")
    folder = tmp_path_factory.mktemp("deb")
    run("cpack", "--config", BIN.parent / "CPackConfig.cmake", cwd=folder, patience=600)
    [package] = folder.glob("hingerot_*.deb")
    return package


@pytest.fixture(scope="module")
def prefix(request, tmp_path_factory):
    if not ON_DEBIAN_LIBRARIES:
        folder = tmp_path_factory.mktemp("prefix")
        run("cmake", "--install", BIN.parent, "--prefix", folder)
        return folder
    deb = request.getfixturevalue("deb")
    run("dpkg-deb", "--extract", deb, deb.parent / "root")
    return deb.parent / "root/usr"


@pytest.fixture(autouse=True)
def consumer(tmp_path, monkeypatch):
    shutil.copytree(Path(__file__).parent / "consumer", tmp_path / "consumer")
    monkeypatch.chdir(tmp_path)


@pytest.fixture
def no_grpc(tmp_path):
    """CMake options for a machine where neither gRPC nor Protocol Buffers can be found."""
    (tmp_path / "modules").mkdir()
    for module in "gmpxx", "gmp", "mpfr":
        folder = run("pkg-config", "--variable=pcfiledir", module).strip()
        shutil.copy(f"{folder}/{module}.pc", tmp_path / "modules")
    wrapper = tmp_path / "pkg-config"
    # conda's pkg-config searches its own prefix, whatever it is told.
    wrapper.write_text('#!/bin/sh\ncase "$*" in *grpc++*) exit 1 ;; esac\n'
                       f'PKG_CONFIG_LIBDIR="{tmp_path}/modules" exec pkg-config "$@"\n')
    wrapper.chmod(0o755)
    return f"-DPKG_CONFIG_EXECUTABLE={wrapper}", "-DCMAKE_DISABLE_FIND_PACKAGE_Protobuf=ON"


@pytest.fixture
def repository(tmp_path):
    """The URL of a repository that holds the sources as they are now, committed or not."""
    for folder in "client", "cmake", "core", "proto":
        shutil.copytree(SOURCE / folder, Path("origin", folder),
                        ignore=shutil.ignore_patterns("node_modules"))
    for file in "CMakeLists.txt", "LICENSE":
        shutil.copy(SOURCE / file, "origin")
    plain = {k: v for k, v in environment().items() if not k.startswith("GIT_")}
    plain |= {"GIT_CONFIG_GLOBAL": "/dev/null", "GIT_CONFIG_NOSYSTEM": "1"}
    for command in "init -b main", "add .", "-c user.name=test -c user.email= commit -m sources":
        run("git", *command.split(), cwd="origin", env=plain)
    return (tmp_path / "origin").as_uri()


def configure(*options, build="build"):
    return "cmake", "-G", "Ninja", "-S", "consumer", "-B", build, *options


def compile_and_run_core(build="build"):
    run("cmake", "--build", build, "--parallel", "2", patience=800)
    assert run(f"{build}/with_core") == "cfbead\n"


def test_dependencies_are_those_of_the_programs(deb):
    def names(field):
        return set(re.findall(r"(?:^|, )([^ ,\n]+)", run("dpkg-deb", "--field", deb, field)))

    depends = names("Depends")
    for library in "libgrpc++", "libmpfr", "libpng", "libprometheus-cpp-pull", "libtiff":
        assert any(name.startswith(library) for name in depends), depends
    assert not any(name.endswith("-dev") for name in depends)
    assert {"libgrpc++-dev"} < names("Recommends") < set(
        (SOURCE / "scripts/packages.txt").read_text().split())


def test_installed_files(prefix):
    assert sorted(p.name for p in (prefix / "bin").iterdir()) == ["hingerot", "hingerot-server"]
    assert (prefix / "share/doc/hingerot/copyright").is_file()
    run("protoc", "-I", prefix / "include", "hingerot/v1/rotation.proto", "-o", "descriptors")
    scripts = list(prefix.rglob("*.cmake"))
    assert scripts and not any(f"{SOURCE}/" in script.read_text() for script in scripts)


def test_installed_programs_run_the_main_job(prefix, monkeypatch):
    picture = noise(45, 45, 3)
    Image.fromarray(picture).save("photo.png")
    Hingerot()("sweep photo.png --frames 360 -o expected.npy")
    monkeypatch.setattr(programs, "BIN", prefix / "bin")
    with Server() as server:
        Hingerot(server.address)("sweep photo.png --frames 360 -o out/frame_%04d.png")
    frames = np.array([np.asarray(Image.open(path)) for path in sorted(Path("out").iterdir())])
    assert np.array_equal(frames, np.load("expected.npy"))
    margin = (frames.shape[1] - 45) // 2
    assert np.array_equal(frames[90, margin:-margin, margin:-margin], np.rot90(picture))


def test_find_package(prefix):
    run(*configure(f"-DCMAKE_PREFIX_PATH={prefix}"))
    compile_and_run_core()
    with Server() as server:
        assert run("build/with_client", server.address).split() == ["abcd", "bdac", "dcba", "cadb"]


def test_find_package_names_what_the_client_lacks(prefix, no_grpc):
    command = configure(f"-DCMAKE_PREFIX_PATH={prefix}", "-DCOMPONENTS=client", *no_grpc)
    done = subprocess.run(command, capture_output=True, text=True)
    assert done.returncode != 0 and "hingerot::client needs Protobuf, grpc++" in done.stderr


def test_find_package_gives_the_core_without_grpc(prefix, no_grpc):
    run(*configure(f"-DCMAKE_PREFIX_PATH={prefix}", *no_grpc))
    compile_and_run_core()
    assert not Path("build/with_client").exists()
    assert not re.search("grpc|protobuf", run("ldd", "build/with_core"))


def test_fetch_content_builds_and_installs_the_core_without_grpc(repository, no_grpc, tmp_path):
    run(*configure(f"-DHINGEROT_GIT={repository}", "-DHINGEROT_BUILD_SERVICE=OFF",
                   "-DHINGEROT_INSTALL=ON", *no_grpc))
    compile_and_run_core()
    run("cmake", "--install", "build", "--prefix", tmp_path / "prefix")
    run(*configure(f"-DCMAKE_PREFIX_PATH={tmp_path}/prefix", *no_grpc, build="again"))
    compile_and_run_core("again")


def test_fetch_content_offers_the_client_and_leaves_out_the_programs(repository):
    run(*configure(f"-DHINGEROT_GIT={repository}"))
    # Building the whole client library again would take minutes; its headers are checked here.
    run("ninja", "-C", "build", "CMakeFiles/with_client.dir/with_client.cc.o", patience=600)
    assert "hingerot-server" not in run("ninja", "-C", "build", "-t", "targets", "all")
