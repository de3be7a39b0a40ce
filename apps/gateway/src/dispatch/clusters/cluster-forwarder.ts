import type { IncomingMessage, OutgoingHttpHeaders } from 'node:http';
import { Injectable } from '@nestjs/common';
import { unavailable } from '@postern/api';
import type { Release } from '@postern/flow-control';
import type { Attributes } from '@postern/rbac';
import { ClusterAuthorizer, refusal, type ClusterAccess } from '../../authorization/cluster-authorizer.js';
import type { Call, Caller } from '../../request/call.js';
import { rightsFor, type ClusterAction } from '../../request/cluster-action.js';
import type { ClusterResponse, OutgoingRequest } from './cluster-client.js';
import { ClusterConnections, type ClusterConnection } from './cluster-connections.js';
import { clusterAllows } from './cluster-review.js';
import { Exchange } from './exchange.js';
import { impersonationHeaders } from './impersonation-headers.js';
import { OpenExchanges } from './open-exchanges.js';
import { outgoingBody } from './request-body.js';
import { CopyConfirmations, type CopyState } from './copy-confirmations.js';
import { TrafficMetrics } from './traffic-metrics.js';

export interface ForwardedRequest extends Omit<OutgoingRequest, 'body'> {
  action: ClusterAction;
  body: Buffer | IncomingMessage | undefined;
  /** Aborts when the client disconnects. */
  signal: AbortSignal;
}

export interface Forwarded extends ClusterResponse {
  /** Whoever reads the response must end it. */
  exchange: Exchange;
  /** The cluster's own URL. */
  server: string;
  copies: CopyState[];
  /** Set if no role was sent, because the request's namespace is not that of a selected project. */
  foreignNamespace: string | undefined;
}

/** What a request was allowed with, and on which connection. */
interface Admitted {
  access: ClusterAccess;
  connection: ClusterConnection;
}

interface Slots {
  own: Release;
  unanswered: Release | undefined;
}

/** Sends a caller's request to a cluster, in the caller's name and with the roles that they hold at that moment. */
@Injectable()
export class ClusterForwarder {
  constructor(
    private readonly authorizer: ClusterAuthorizer,
    private readonly connections: ClusterConnections,
    private readonly copies: CopyConfirmations,
    private readonly open: OpenExchanges,
    private readonly metrics: TrafficMetrics,
  ) {}

  /** Resolves when the response's headers have come. Throws 403, 404, 429 or 503. */
  async forward(call: Call, request: ForwardedRequest): Promise<Forwarded> {
    const { action, signal } = request;
    signal.throwIfAborted();
    let admitted = this.admit(call.caller, action);
    const exchange = new Exchange(async () => {
      try {
        admitted = await this.readmit(call, request, admitted);
      } catch (error) {
        this.metrics.cutOff.inc({ cluster: action.cluster });
        throw error;
      }
    });
    const abort = () => exchange.end();
    signal.addEventListener('abort', abort);
    exchange.onEnd(() => signal.removeEventListener('abort', abort));
    try {
      const { slots, hasWaited } = await this.waitForTurn(call, request, admitted, exchange);
      // Rights may have been revoked during the wait.
      if (hasWaited) admitted = this.admit(await call.revalidate(), action);
      signal.throwIfAborted();
      const response = await this.send(request, admitted, slots, exchange);
      const { access } = admitted;
      return {
        exchange,
        server: access.cluster.spec.server,
        copies: this.copies.statesOf(access),
        foreignNamespace: access.project || access.roles.length > 0 ? undefined : action.namespace,
        ...response,
      };
    } catch (error) {
      exchange.end();
      signal.throwIfAborted();
      throw error;
    }
  }

  private admit(caller: Caller, action: ClusterAction): Admitted {
    const access = this.authorizer.authorize(caller, action);
    return { access, connection: this.connections.of(access.cluster) };
  }

  /** Most requests find everything ready, and so pass the read barrier only once. */
  private async waitForTurn(
    { caller, share }: Call,
    { isStream, signal }: ForwardedRequest,
    { access, connection: { limiter, client } }: Admitted,
    exchange: Exchange,
  ): Promise<{ slots: Slots; hasWaited: boolean }> {
    let hasWaited = false;
    const noting = <Wait>(wait: Wait) => {
      hasWaited ||= wait !== undefined;
      return wait;
    };
    if (isStream) exchange.onEnd(limiter.openStream(share));
    await noting(client.recovery());
    const own =
      limiter.callers.tryAcquire(share) ?? (await noting(limiter.callers.acquire(share, { signal })));
    exchange.onEnd(own);
    await noting(this.connections.pendingCredential(access.cluster));
    await noting(this.copies.pending(access, caller));
    const unanswered = isStream
      ? undefined
      : (limiter.unanswered.tryAcquire(share.group) ??
        (await noting(limiter.unanswered.acquire(share.group, { signal }))));
    if (unanswered) exchange.onEnd(unanswered);
    return { slots: { own, unanswered }, hasWaited };
  }

  private async send(request: ForwardedRequest, admitted: Admitted, slots: Slots, exchange: Exchange) {
    const { method, url, isStream, action } = request;
    const identity = identityHeaders(admitted);
    if (isStream) this.open.addStream(exchange);
    const { body, headers: framing } = outgoingBody(request.body, exchange);
    // A client can send as slowly as it likes, so it must hold nothing that others wait for.
    if (body && !Buffer.isBuffer(body)) slots.unanswered?.();

    const headers = Object.assign({}, request.headers, framing, identity);
    const start = performance.now();
    let code: number | undefined;
    try {
      const response = await admitted.connection.client.send(
        { method, url, headers, body, isStream },
        exchange,
      );
      code = response.message.statusCode;
      slots.unanswered?.();
      if (isStream) slots.own();
      else this.superviseResponse(response.message, exchange);
      return response;
    } finally {
      const seconds = (performance.now() - start) / 1000;
      if (!request.signal.aborted)
        this.metrics.durations.observe({ cluster: action.cluster, code: code ?? 'none' }, seconds);
    }
  }

  private superviseResponse(message: IncomingMessage, exchange: Exchange): void {
    this.open.addResponse(exchange);
    // The connection is idle, because the cluster sends nothing or the client reads nothing.
    message.once('timeout', () => exchange.end());
  }

  /** A request that has lost one of its roles goes on only if the cluster allows it with the remaining ones. */
  private async readmit(call: Call, request: ForwardedRequest, before: Admitted): Promise<Admitted> {
    const { action, body, isStream } = request;
    const caller = await call.revalidate();
    const now = this.admit(caller, action);
    const { access, connection } = now;
    if (connection !== before.connection)
      throw unavailable(`the cluster "${action.cluster}" has been replaced`);
    const groups = new Set(groupsOf(access));
    const hasAll = groupsOf(before.access).every((group) => groups.has(group));
    if (hasAll && (before.access.isExpiring || !access.isExpiring)) return before;
    const revoked = (right: Attributes) =>
      refusal(access.user, right, 'a role that allowed it has been revoked or changed');
    // Admission decides a write by the caller's groups too, and no review can say what it would do.
    if (body && !isStream) throw revoked(action.attributes);

    await this.connections.pendingCredential(access.cluster);
    await this.copies.pending(access, caller);
    for (const right of rightsFor(action)) {
      const review = () => clusterAllows(connection.client, identityHeaders(now), right);
      if (!(await connection.limiter.reviews.run(call.share.group, review))) throw revoked(right);
    }
    return now;
  }
}

const groupsOf = ({ roles }: ClusterAccess) => roles.map(({ group }) => group);

function identityHeaders({ access, connection: { credential } }: Admitted): OutgoingHttpHeaders {
  if (!credential)
    throw unavailable(
      `this replica has no credential for the cluster "${access.cluster.metadata.name}" yet, ` +
        'because the clusters service has not answered',
    );
  return {
    authorization: `Bearer ${credential.token}`,
    ...impersonationHeaders(access.user, groupsOf(access), access.isExpiring),
  };
}
