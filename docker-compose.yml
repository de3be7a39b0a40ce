# Postern with each service in a container of its own. See docs/running.md.

x-environment: &environment
  POSTERN_DATA_DIR: /data
  POSTERN_HOST: 0.0.0.0
  POSTERN_PUBLIC_URL: ${POSTERN_PUBLIC_URL:-https://localhost:8443}
  POSTERN_OAUTH_PUBLIC_URL: ${POSTERN_OAUTH_PUBLIC_URL:-https://localhost:8444}

x-service-environment: &service-environment
  <<: *environment
  POSTERN_DATABASE_PASSWORD_FILE: /run/database/password
  POSTERN_NATS_URL: nats://nats:4222
  POSTERN_HEALTH_PORT: '8080'

x-container: &container
  build: .
  user: '1000:1000'
  read_only: true
  cap_drop: [ALL]
  security_opt: ['no-new-privileges:true']

x-service: &service
  <<: *container
  restart: unless-stopped
  stop_grace_period: 30s
  depends_on:
    migrate: { condition: service_completed_successfully }
    nats: { condition: service_started }
  healthcheck:
    test:
      - CMD
      - node
      - -e
      - "fetch('http://127.0.0.1:' + process.env.POSTERN_HEALTH_PORT + '/readyz').then(({ ok }) => process.exit(ok ? 0 : 1))"
    interval: 10s
    timeout: 5s
    start_period: 60s

services:
  # Makes the keys and passwords that are missing, and ends.
  init:
    <<: *container
    command: [init, --nats-config, /nats/server.conf, --database-passwords, /passwords]
    environment: *environment
    volumes:
      - keys:/data
      - nats-config:/nats
      - admin-password:/passwords/admin
      - gateway-password:/passwords/gateway
      - oauth-server-password:/passwords/oauth-server
      - identity-password:/passwords/identity
      - policy-password:/passwords/policy
      - service-accounts-password:/passwords/service-accounts
      - clusters-password:/passwords/clusters

  postgres:
    image: postgres:18-alpine
    # Enough for three replicas of each service.
    command: [postgres, -c, max_connections=220]
    restart: unless-stopped
    depends_on:
      init: { condition: service_completed_successfully }
    environment:
      POSTGRES_USER: postern
      POSTGRES_PASSWORD_FILE: /run/database/password
      POSTGRES_INITDB_ARGS: --encoding=UTF8 --locale=C
    volumes:
      - postgres:/var/lib/postgresql
      - admin-password:/run/database:ro
    healthcheck:
      # Over TCP, which the image's temporary first server does not answer.
      test: [CMD, pg_isready, --host, 127.0.0.1, --username, postern]
      interval: 2s
      start_period: 60s

  nats:
    image: nats:2.14-alpine
    restart: unless-stopped
    depends_on:
      init: { condition: service_completed_successfully }
    command: [--config, /etc/postern/server.conf, --http_port, '8222']
    working_dir: /data
    volumes:
      - nats:/data
      - nats-config:/etc/postern:ro
    # For event subscribers. It has no TLS, so it stays on loopback.
    ports: ['127.0.0.1:4222:4222']
    healthcheck:
      test: [CMD, wget, -q, --spider, 'http://127.0.0.1:8222/healthz']
      interval: 10s

  # Brings the log's schema up to date, gives each service its role, and ends.
  migrate:
    <<: *container
    command: [migrate, --database-passwords, /passwords]
    depends_on:
      postgres: { condition: service_healthy }
    environment:
      <<: *environment
      POSTERN_DATABASE_URL: postgres://postern@postgres:5432/postern
      POSTERN_DATABASE_PASSWORD_FILE: /passwords/admin/password
    volumes:
      - keys:/data
      - admin-password:/passwords/admin:ro
      - gateway-password:/passwords/gateway:ro
      - oauth-server-password:/passwords/oauth-server:ro
      - identity-password:/passwords/identity:ro
      - policy-password:/passwords/policy:ro
      - service-accounts-password:/passwords/service-accounts:ro
      - clusters-password:/passwords/clusters:ro

  gateway:
    <<: *service
    command: [serve, gateway]
    environment:
      <<: *service-environment
      POSTERN_DATABASE_URL: postgres://postern_gateway@postgres:5432/postern
    volumes:
      - keys:/data:ro
      - gateway-password:/run/database:ro
    ports:
      - '${BIND_ADDRESS:-127.0.0.1}:8443:8443'
      - '${BIND_ADDRESS:-127.0.0.1}:8445:8445'

  oauth-server:
    <<: *service
    command: [serve, oauth-server]
    environment:
      <<: *service-environment
      POSTERN_DATABASE_URL: postgres://postern_oauth_server@postgres:5432/postern
    volumes:
      - keys:/data:ro
      - oauth-server-password:/run/database:ro
    ports:
      - '${BIND_ADDRESS:-127.0.0.1}:8444:8444'

  identity:
    <<: *service
    command: [serve, identity]
    environment:
      <<: *service-environment
      POSTERN_DATABASE_URL: postgres://postern_identity@postgres:5432/postern
    volumes:
      - keys:/data:ro
      - identity-password:/run/database:ro

  policy:
    <<: *service
    command: [serve, policy]
    environment:
      <<: *service-environment
      POSTERN_DATABASE_URL: postgres://postern_policy@postgres:5432/postern
    volumes:
      - keys:/data:ro
      - policy-password:/run/database:ro

  service-accounts:
    <<: *service
    command: [serve, service-accounts]
    environment:
      <<: *service-environment
      POSTERN_DATABASE_URL: postgres://postern_service_accounts@postgres:5432/postern
    volumes:
      - keys:/data:ro
      - service-accounts-password:/run/database:ro

  # Only needed for connected clusters. It and the gateway must be able to reach their API servers.
  clusters:
    <<: *service
    command: [serve, clusters]
    environment:
      <<: *service-environment
      POSTERN_DATABASE_URL: postgres://postern_clusters@postgres:5432/postern
    volumes:
      - keys:/data:ro
      - clusters-password:/run/database:ro

volumes:
  keys:
  postgres:
  nats:
  nats-config:
  admin-password:
  gateway-password:
  oauth-server-password:
  identity-password:
  policy-password:
  service-accounts-password:
  clusters-password:
