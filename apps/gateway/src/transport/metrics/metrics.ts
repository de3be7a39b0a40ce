import { setTimeout as sleep } from 'node:timers/promises';
import { Injectable, type OnModuleInit } from '@nestjs/common';
import { HttpAdapterHost } from '@nestjs/core';
import { Cluster, OWNERS, type Owner } from '@postern/api';
import { projectionPosition, recheckStatuses } from '@postern/contracts';
import { EventStream, Projection, View } from '@postern/event-store';
import { EventConnection, RpcClient, Logger } from '@postern/runtime';
import type { FastifyInstance, FastifyReply, FastifyRequest } from 'fastify';
import { Counter, Gauge, Histogram, Registry, collectDefaultMetrics } from 'prom-client';
import { TrafficMetrics } from '../../dispatch/clusters/traffic-metrics.js';
import { PolicyEvaluator } from '../../storage/policy-evaluator.js';
import { loggedAction } from '../http/http-request.js';
import { ErrorReporter } from '../pipeline/error-reporter.js';
import { AuditMetrics } from './audit-metrics.js';
import { ClusterStatusMetrics } from './cluster-status-metrics.js';

const RPC_TIMEOUT_MS = 2_000;
const BUCKETS = [0.0005, 0.001, 0.0025, 0.005, 0.01, 0.025, 0.05, 0.1, 0.25, 0.5, 1, 2.5, 5, 10];
/** A watch lasts as long as its client likes, so its duration says nothing about the gateway. */
const WATCH = /[?&]watch=(?!false|0)|^\/(api|apis\/[^/]+)\/[^/]+\/watch\//;

/** One gateway's metrics. All but the durations are collected when they are scraped. */
@Injectable()
export class Metrics implements OnModuleInit {
  private readonly registry = new Registry();
  private readonly registers = [this.registry];
  private scraped = false;

  private readonly durations = new Histogram({
    name: 'postern_request_duration_seconds',
    help: 'Time from the arrival of an HTTP request to the end of its response. Watches and /clusters/ are left out.',
    labelNames: ['method', 'code'],
    buckets: BUCKETS,
    registers: this.registers,
  });
  private readonly decisions = new Counter({
    name: 'postern_decisions_total',
    help: 'Authorization decisions, for requests and for reviews.',
    labelNames: ['result'],
    registers: this.registers,
  });
  private readonly limited = new Counter({
    name: 'postern_limit_refusals_total',
    help: 'Requests that were refused, and watches that were ended, to keep a caller to their share.',
    labelNames: ['limit'],
    registers: this.registers,
  });
  private readonly head = new Gauge({
    name: 'postern_log_position',
    help: "The position of the log's last event.",
    registers: this.registers,
  });
  private readonly lag = new Gauge({
    name: 'postern_projection_lag_events',
    help: "Events in the log that a service's stored projection does not reflect yet.",
    labelNames: ['service'],
    registers: this.registers,
  });
  private readonly up = new Gauge({
    name: 'postern_service_up',
    help: 'Whether a replica of the service answered this scrape.',
    labelNames: ['service'],
    registers: this.registers,
  });
  private readonly relayLag = new Gauge({
    name: 'postern_relay_lag_events',
    help: 'Events in the log that have not reached JetStream, and so no subscriber.',
    registers: this.registers,
  });
  private readonly streamUp = new Gauge({
    name: 'postern_event_stream_up',
    help: "Whether JetStream's copy of the log answered this scrape.",
    registers: this.registers,
  });
  private readonly rechecks = new Gauge({
    name: 'postern_recheck_users',
    help: 'Users with a live session or token at a provider that has rechecks, by the state of their recheck.',
    labelNames: ['provider', 'state'],
    registers: this.registers,
  });
  private readonly clusterStatus = new ClusterStatusMetrics(this.registers);

  constructor(
    private readonly evaluator: PolicyEvaluator,
    private readonly errors: ErrorReporter,
    private readonly view: View,
    private readonly projection: Projection,
    private readonly rpc: RpcClient,
    private readonly nats: EventConnection,
    private readonly host: HttpAdapterHost,
    private readonly traffic: TrafficMetrics,
    private readonly audit: AuditMetrics,
    private readonly logger: Logger,
  ) {}

  onModuleInit(): void {
    this.traffic.registerIn(this.registry);
    this.audit.registerIn(this.registry);
    this.host.httpAdapter.getInstance<FastifyInstance>().addHook('onResponse', (request, reply, done) => {
      this.observe(request, reply);
      done();
    });
  }

  /** Call it after the read barrier, when the view is at the log's head. */
  async scrape(): Promise<{ type: string; text: string }> {
    // Node.js's own metrics need observers, so these start only with the first scrape.
    if (!this.scraped) collectDefaultMetrics({ register: this.registry });
    this.scraped = true;

    const head = this.view.position;
    const relaying = this.relayedPosition();
    const counting = Promise.all([this.countRechecks(), this.audit.collect(RPC_TIMEOUT_MS)]);
    const observing = this.observeClusters();
    const positions = await Promise.all([
      ...OWNERS.map(async (service) => ({ service, position: await this.positionOf(service) })),
      this.projection.position().then((position) => ({ service: 'gateway', position })),
    ]);
    const optional = await observing;
    const relayed = await relaying;
    await counting;
    this.head.set(head);
    this.streamUp.set(Number(relayed !== undefined));
    // An unknown lag is left out, because 0 would reassure.
    if (relayed === undefined) this.relayLag.remove();
    else this.relayLag.set(Math.max(0, head - relayed));
    this.lag.reset();
    this.up.reset();
    for (const { service, position } of [...positions, ...optional]) {
      this.up.set({ service }, Number(position !== undefined));
      if (position !== undefined) this.lag.set({ service }, Math.max(0, head - position));
    }
    this.decisions.reset();
    for (const [result, count] of Object.entries(this.evaluator.decisions))
      this.decisions.inc({ result }, count);
    this.limited.reset();
    for (const [limit, count] of this.errors.rejectionsByLimit) this.limited.inc({ limit }, count);
    return { type: this.registry.contentType, text: await this.registry.metrics() };
  }

  /** Times an HTTP request, and logs it when debugging. */
  private observe({ method, url }: FastifyRequest, reply: FastifyReply): void {
    const { statusCode: code, elapsedTime: ms } = reply;
    if (!WATCH.test(url) && !url.startsWith('/clusters/'))
      this.durations.observe({ method, code }, ms / 1000);
    if (!this.logger.isLevelEnabled('debug')) return;
    const action = loggedAction(method, url);
    this.logger.debug({ requestId: reply.getHeader('audit-id'), action, code, ms }, 'answered a request');
  }

  /** Returns the position of the `clusters` service, unless it is neither there nor needed: an alert would then fire. */
  private async observeClusters() {
    const position = await this.positionOf('clusters');
    const clusters = this.view.list(Cluster);
    this.clusterStatus.set(clusters, position !== undefined);
    return position === undefined && clusters.length === 0 ? [] : [{ service: 'clusters', position }];
  }

  private async countRechecks(): Promise<void> {
    const reply = await this.rpc.send(recheckStatuses, {}, RPC_TIMEOUT_MS).catch(() => undefined);
    this.rechecks.reset();
    for (const { name: provider, total, outage, noState, late } of reply?.providers ?? []) {
      const counts = { ok: total - outage - noState - late, outage, login_required: noState, late };
      for (const [state, count] of Object.entries(counts)) this.rechecks.set({ provider, state }, count);
    }
  }

  private async relayedPosition(): Promise<number | undefined> {
    const position = this.nats.connected
      .then(async (nats) => nats && (await EventStream.on(nats)).position())
      .catch(() => undefined);
    return Promise.race([position, sleep(RPC_TIMEOUT_MS, undefined, { ref: false })]);
  }

  private positionOf(owner: Owner): Promise<number | undefined> {
    return this.rpc.send(projectionPosition(owner), {}, RPC_TIMEOUT_MS).then(
      ({ position }) => position,
      () => undefined,
    );
  }
}
