# A balancer before two replicas, on 127.0.0.1:50051:
#   docker compose -f docker/compose.yaml up --build
name: hingerot

x-replica: &replica
  build:
    context: ..
    dockerfile: docker/Dockerfile
  read_only: true
  cap_drop: [ALL]
  security_opt: ["no-new-privileges:true"]
  # The server fits its budgets and threads to these.
  mem_limit: 2g
  cpus: 2
  # A stopped replica serves on until the balancer's next check. For gRPC-Web and the viewer, add
  # --http-listen=0.0.0.0:8080 and publish that port of one replica.
  command: [--shutdown-delay-seconds=2]
  # The delay, a drain of up to 20 s, and time to spare.
  stop_grace_period: 30s
  restart: unless-stopped

services:
  replica1: *replica
  replica2: *replica
  balancer:
    image: haproxy:2.6
    read_only: true
    cap_drop: [ALL]
    security_opt: ["no-new-privileges:true"]
    volumes: ["./haproxy.cfg:/usr/local/etc/haproxy/haproxy.cfg:ro"]
    # There is no TLS and no token, so the port is for this machine alone.
    ports: ["127.0.0.1:50051:50051"]
    depends_on:
      replica1: {condition: service_healthy}
      replica2: {condition: service_healthy}
    restart: unless-stopped
