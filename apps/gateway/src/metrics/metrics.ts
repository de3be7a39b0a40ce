import { Injectable } from '@nestjs/common';
import { OWNERS, type Owner } from '@postern/api';
import { projectionPosition } from '@postern/contracts';
import { Projection, View } from '@postern/event-store';
import { Services } from '@postern/runtime';
import { Counter, Gauge, Histogram, Registry, collectDefaultMetrics } from 'prom-client';
import { Access } from '../access/access.js';
import { Refusals } from '../requests/refusals.js';

const ASK_TIMEOUT_MS = 2_000;
const BUCKETS = [0.0005, 0.001, 0.0025, 0.005, 0.01, 0.025, 0.05, 0.1, 0.25, 0.5, 1, 2.5, 5, 10];

/** One gateway's figures. All but the durations are gathered when they are scraped. */
@Injectable()
export class Metrics {
  private readonly registry = new Registry();
  private readonly registers = [this.registry];
  private scraped = false;

  private readonly durations = new Histogram({
    name: 'postern_request_duration_seconds',
    help: 'Time from the arrival of an HTTP request to the end of its answer. Watches are left out.',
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

  constructor(
    private readonly access: Access,
    private readonly refusals: Refusals,
    private readonly view: View,
    private readonly projection: Projection,
    private readonly services: Services,
  ) {}

  observeRequest(method: string, code: number, seconds: number): void {
    this.durations.observe({ method, code }, seconds);
  }

  /** Call it after the read barrier, when the view is at the log's head. */
  async scrape(): Promise<{ type: string; text: string }> {
    // Node's own figures need observers, which a gateway that no one scrapes is spared.
    if (!this.scraped) collectDefaultMetrics({ register: this.registry });
    this.scraped = true;

    const head = this.view.position;
    const positions = await Promise.all([
      ...OWNERS.map(async (service) => ({ service, position: await this.positionOf(service) })),
      this.projection.position().then((position) => ({ service: 'gateway', position })),
    ]);
    this.head.set(head);
    this.lag.reset();
    for (const { service, position } of positions) {
      this.up.set({ service }, Number(position !== undefined));
      if (position !== undefined) this.lag.set({ service }, Math.max(0, head - position));
    }
    this.decisions.reset();
    for (const [result, count] of Object.entries(this.access.decisions))
      this.decisions.inc({ result }, count);
    this.limited.reset();
    for (const [limit, count] of this.refusals.byLimit) this.limited.inc({ limit }, count);
    return { type: this.registry.contentType, text: await this.registry.metrics() };
  }

  private positionOf(owner: Owner): Promise<number | undefined> {
    return this.services.ask(projectionPosition(owner), {}, ASK_TIMEOUT_MS).then(
      ({ position }) => position,
      () => undefined,
    );
  }
}
