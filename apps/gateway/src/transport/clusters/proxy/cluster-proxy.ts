import type { IncomingHttpHeaders, OutgoingHttpHeader } from 'node:http';
import { Injectable } from '@nestjs/common';
import { isStatusError, unavailable } from '@postern/api';
import { timeSlices } from '@postern/flow-control';
import { Logger } from '@postern/runtime';
import { ClusterForwarder } from '../../../dispatch/clusters/cluster-forwarder.js';
import type { Forwarded, ForwardedRequest } from '../../../dispatch/clusters/cluster-forwarder.js';
import { hasBody } from '../../../dispatch/clusters/request-body.js';
import { readBody } from '../../../dispatch/clusters/response-body.js';
import type { Call } from '../../../request/call.js';
import { ErrorReporter } from '../../pipeline/error-reporter.js';
import { Pipeline } from '../../pipeline/pipeline.js';
import { RequestAudit } from '../../pipeline/request-audit.js';
import { upgradeHeadOf } from '../../rest/upgrades.js';
import { auditForwarded, isWrite } from './audit.js';
import { actionOf, isStream } from './cluster-action.js';
import type { ClusterRequest } from './cluster-request.js';
import { parseClusterUrl } from './cluster-url.js';
import { relayResponse, relayTunnel } from './relay.js';
import { checkOrigin, checkUpgrade } from './request-checks.js';
import { headersToFetch, headersToRelay, headersToUpgrade } from './request-headers.js';
import { responseHeaders, upgradeResponseHeaders } from './response-headers.js';
import { addWarnings, roleCopyWarnings } from './warnings.js';

/** Of a response that Postern parses. */
const MAX_FETCHED_BYTES = 4 * 1024 * 1024;
const SMALL_BYTES = 16 * 1024;

/** Whatever is not given is taken from the request, except for the body. */
interface FetchOptions {
  method?: string;
  url?: string;
  headers?: IncomingHttpHeaders;
  body?: Buffer;
  /** The namespace whose roles are sent, if the URL does not name it. */
  namespace?: string | undefined;
}

export interface Fetched {
  status: number;
  headers: IncomingHttpHeaders;
  body: Buffer;
}

/** Passes HTTP requests to a cluster, and its responses back. */
@Injectable()
export class ClusterProxy {
  constructor(
    private readonly pipeline: Pipeline,
    private readonly forwarder: ClusterForwarder,
    private readonly errors: ErrorReporter,
    private readonly audit: RequestAudit,
    private readonly logger: Logger,
  ) {}

  /** Authenticates the request, forwards it, and streams the response. Throws only while nothing has been sent. */
  async forward(request: ClusterRequest): Promise<void> {
    const { raw } = request.incoming.request;
    const { method = 'GET', headers } = raw;
    const isUpgrade = upgradeHeadOf(raw) !== undefined;
    await this.pipeline.run(request.incoming, {
      handle: (call) => {
        if (isUpgrade) checkUpgrade(raw);
        return this.send(call, request, {
          action: actionOf(request, headers),
          method,
          url: request.url,
          headers: isUpgrade ? headersToUpgrade(headers) : headersToRelay(headers),
          body: hasBody(raw) ? raw : undefined,
          isStream: isUpgrade || isStream(request),
          signal: request.incoming.signal,
        });
      },
      send: (forwarded) => {
        try {
          this.relay(request, forwarded);
        } catch (error) {
          forwarded.exchange.end();
          throw error;
        }
      },
    });
  }

  /** Like `open`, and reads the whole response. A large one comes in one of the caller's time slices, to be parsed there. */
  async fetch(call: Call, request: ClusterRequest, options: FetchOptions): Promise<Fetched> {
    const { message, exchange } = await this.open(call, request, options);
    try {
      const body = await readBody(message, MAX_FETCHED_BYTES);
      if (body.length > SMALL_BYTES) await timeSlices.next(call.share);
      return { status: message.statusCode ?? 500, headers: message.headers, body };
    } finally {
      exchange.end();
    }
  }

  /** Makes a request of Postern's own in the caller's name, with the same checks. */
  open(call: Call, request: ClusterRequest, options: FetchOptions): Promise<Forwarded> {
    const { incoming, cluster } = request;
    const { method = incoming.request.method, url = request.url, body, namespace } = options;
    const headers = {
      ...(headersToFetch(incoming.request.headers) as IncomingHttpHeaders),
      ...options.headers,
    };
    for (const [name, value] of Object.entries(headers)) if (!value) Reflect.deleteProperty(headers, name);
    const action = actionOf(parseClusterUrl(method, `/clusters/${cluster}${url}`), headers);
    action.namespace = namespace ?? action.namespace;
    return this.send(call, request, { action, method, url, headers, body, signal: incoming.signal });
  }

  private async send(call: Call, { incoming, reply }: ClusterRequest, request: ForwardedRequest) {
    const { action, headers } = request;
    checkOrigin(incoming.request.raw, incoming.credentials);
    // The cluster's audit log then has the same ID as Postern's, and the client's address.
    headers['audit-id'] = incoming.requestId;
    headers['x-forwarded-for'] = incoming.address;
    const forwarded = await this.forwarder.forward(call, request).catch((error: unknown) => {
      // The cluster may have acted, although the client hung up or no response came.
      const wasRejected = isStatusError(error) && error.code < 500 && !request.signal.aborted;
      if (!wasRejected) this.audit.forwarded(incoming, action, isWrite(request), undefined);
      throw error;
    });
    const { message, tunnel, exchange } = forwarded;
    auditForwarded(this.logger, incoming, call.caller, request, message.statusCode);
    this.audit.forwarded(incoming, action, isWrite(request), message.statusCode);

    const problem = problemOf(request, message.statusCode, tunnel !== undefined);
    if (problem) {
      exchange.end();
      throw unavailable(`the cluster "${action.cluster}" ${problem}`);
    }
    addWarnings(reply, roleCopyWarnings(forwarded));
    return forwarded;
  }

  private relay({ incoming, reply, ...request }: ClusterRequest, forwarded: Forwarded): void {
    const { message, tunnel, exchange, server } = forwarded;
    const head = upgradeHeadOf(incoming.request.raw);
    const headers: NodeJS.Dict<OutgoingHttpHeader> = tunnel
      ? upgradeResponseHeaders(message.headers)
      : responseHeaders(message.headers, { cluster: request.cluster, server, url: request.url });
    headers['audit-id'] = incoming.requestId;
    const own = reply.getHeader('warning');
    if (own ?? message.headers.warning)
      headers.warning = [own ?? [], message.headersDistinct.warning ?? []].flat().map(String);

    reply.hijack();
    exchange.onEnd(() => exchange.failure && this.errors.report(exchange.failure, incoming));
    if (exchange.isOver) incoming.request.raw.socket.destroy();
    else if (tunnel && head) relayTunnel(forwarded, tunnel, reply.raw, headers, head);
    else relayResponse(forwarded, reply.raw, headers, head !== undefined || isStream(request));
  }
}

/** Why a response must not be passed on. */
function problemOf({ action, headers }: ForwardedRequest, code: number | undefined, isTunnel: boolean) {
  if (isTunnel ? !headers.upgrade : code === 101) return 'switched protocols without being asked';
  // A 401 would tell the client to log in again. Behind the proxy subresource, it is an application's own.
  const isProxied = 'subresource' in action.attributes && action.attributes.subresource === 'proxy';
  if (code === 401 && !isProxied)
    return `does not accept Postern's credential; an administrator can run "postern cluster rotate ${action.cluster}"`;
  return undefined;
}
