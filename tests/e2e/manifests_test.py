"""What can be checked of docker/ with no container engine: its files agree with one another and
with the server, and its health check works. scripts/check-container builds and runs the image."""

import re
import subprocess

import yaml

from programs import BIN, PATIENCE, SOURCE, Server, environment, run

DOCKER = SOURCE / "docker"
DOCKERFILE = (DOCKER / "Dockerfile").read_text()
PORT = int(re.search(r"HINGEROT_LISTEN=0\.0\.0\.0:(\d+)", DOCKERFILE)[1])
HELP = run(BIN / "hingerot-server", "--help")
# The default grace period, and the 5 s that docs/operations.md asks for beyond it.
SECONDS_TO_DRAIN = int(re.search(r"--grace-seconds N\D+(\d+)", HELP)[1]) + 5


def seconds_to_stop(flags):
    """Also checks that the server starts with these flags."""
    with Server(*flags):
        pass
    delay = int(dict(flag.split("=") for flag in flags)["--shutdown-delay-seconds"])
    assert delay > 0
    return delay + SECONDS_TO_DRAIN


def test_compose():
    services = yaml.safe_load((DOCKER / "compose.yaml").read_text())["services"]
    balancer = services.pop("balancer")
    config = (DOCKER / balancer["volumes"][0].split(":")[0]).read_text()
    backends = re.findall(r"^ +server \S+ (\S+)", config, re.M)
    assert backends == [f"{name}:{PORT}" for name in services] and len(services) == 2
    assert balancer["depends_on"].keys() == services.keys()
    [(host, _, inside)] = [port.split(":") for port in balancer["ports"]]
    assert host == "127.0.0.1" and f"bind :{inside} " in config
    for replica in services.values():
        build = replica["build"]
        assert (DOCKER / build["context"] / build["dockerfile"]).samefile(DOCKER / "Dockerfile")
        assert replica["read_only"] and replica["mem_limit"]
        grace = int(replica["stop_grace_period"].removesuffix("s"))
        assert grace >= seconds_to_stop(replica["command"])


def test_kubernetes():
    documents = yaml.safe_load_all((DOCKER / "kubernetes.yaml").read_text())
    specs = {document["kind"]: document["spec"] for document in documents}
    template = specs["Deployment"]["template"]
    for selector in (specs["Deployment"]["selector"]["matchLabels"], specs["Service"]["selector"],
                     specs["PodDisruptionBudget"]["selector"]["matchLabels"]):
        assert selector == template["metadata"]["labels"]
    pod = template["spec"]
    # Kubernetes can enforce runAsNonRoot only on a user given by number.
    assert pod["securityContext"]["runAsNonRoot"] and re.search(r"^USER [1-9]", DOCKERFILE, re.M)

    [server] = pod["containers"]
    assert pod["terminationGracePeriodSeconds"] >= seconds_to_stop(server["args"])
    assert server["image"].split(":")[1] == run(BIN / "hingerot-server", "--version").split()[1]
    assert server["securityContext"]["readOnlyRootFilesystem"]
    assert server["resources"]["limits"].keys() == {"cpu", "memory"}
    ports = {port["name"]: port["containerPort"] for port in server["ports"]}
    assert ports[specs["Service"]["ports"][0]["targetPort"]] == PORT
    for probe in "startupProbe", "readinessProbe", "livenessProbe":
        assert server[probe]["grpc"] == {"port": PORT}
    variables = {variable["name"]: variable["value"] for variable in server["env"]}
    assert variables.keys() <= set(re.findall(r"HINGEROT_\w+", HELP))
    assert variables["HINGEROT_METRICS_LISTEN"].endswith(f":{ports['metrics']}")


def test_every_flag_that_the_manifests_suggest_exists():
    for name in "compose.yaml", "kubernetes.yaml":
        flags = set(re.findall(r"(--[a-z-]+)=", (DOCKER / name).read_text()))
        assert {"--http-listen"} <= flags <= set(re.findall(r"--[a-z-]+", HELP))


def probe(server, **variables):
    listen = server.address.replace("127.0.0.1", "0.0.0.0")
    done = subprocess.run(BIN / "hingerot-probe", capture_output=True, text=True, timeout=PATIENCE,
                          env=environment({"HINGEROT_LISTEN": listen} | variables))
    return done.returncode, done.stdout + done.stderr


def test_health_check():
    with Server() as server:
        assert probe(server) == (0, "SERVING\n")
    status, message = probe(server)
    assert status == 1 and "connection refused" in message


def test_health_check_under_mutual_tls():
    run(*"openssl req -x509 -newkey ec -pkeyopt ec_paramgen_curve:P-256 -nodes -keyout key.pem"
        " -out cert.pem -subj /CN=replica -addext subjectAltName=DNS:replica".split())
    with Server(*"--tls-cert cert.pem --tls-key key.pem --tls-client-ca cert.pem".split()) as tls:
        assert probe(tls, HINGEROT_TLS_CERT="cert.pem", HINGEROT_TLS_SERVER_NAME="replica",
                     HINGEROT_CLIENT_TLS_CERT="cert.pem",
                     HINGEROT_CLIENT_TLS_KEY="key.pem") == (0, "SERVING\n")
