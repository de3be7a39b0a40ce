import { Injectable } from '@nestjs/common';
import { notFound, type ApiObject } from '@postern/api';
import { View } from '@postern/event-store';
import type { Binding } from '@postern/rbac';
import { z } from 'zod';
import { requireCluster } from '../../../storage/require-cluster.js';
import { Authorizer } from '../../../authorization/authorizer.js';
import { attributesOf, type ApiRequest } from '../../../request/api-request.js';
import type { Call } from '../../../request/call.js';
import { kindOf } from '../../../request/routing.js';
import { ResourceHandler } from '../../pipeline/resource-handler.js';
import { ApiRoute } from '../../rest/api-route.js';
import { ClusterProxy } from '../proxy/cluster-proxy.js';
import type { ClusterRequest } from '../proxy/cluster-request.js';
import { largeBody, parsedJson, readAnswer } from './cluster-answers.js';
import { nameInPostern, refusalToChange, refusalToList, standInsOf } from './policy-commands.js';

const PAGE = { limit: 2_000, maxBytes: 2 * 1024 * 1024 };

const BindingList = z.looseObject({ items: z.array(z.unknown()) });

/** Serves the two requests of `oc adm policy` that policy-commands.ts describes. */
@Injectable()
export class PolicyCommandRoute {
  constructor(
    private readonly view: View,
    private readonly authorizer: Authorizer,
    private readonly api: ApiRoute,
    private readonly resources: ResourceHandler,
    private readonly proxy: ClusterProxy,
  ) {}

  list(request: ClusterRequest): Promise<void> {
    const { incoming, reply, url, cluster } = request;
    return this.api.serve(incoming, reply, url, async (call, apiRequest) => {
      requireCluster(this.view, cluster);
      const bindings = await this.bindingsInPostern(call, apiRequest);
      const standIns = bindings.flatMap((binding) => standInsOf(binding, cluster, Date.now()));
      return async () => {
        const fetched = await this.proxy.fetch(call, request, { headers: { accept: 'application/json' } });
        if (fetched.status === 403)
          throw refusalToList(apiRequest.namespace, "you may not list the cluster's bindings");
        const list = readAnswer(cluster, fetched, (body) => BindingList.parse(parsedJson(body)));
        return { code: 200, body: largeBody({ ...list, items: [...list.items, ...standIns] }) };
      };
    });
  }

  refuseChange({ incoming, reply, url }: ClusterRequest): Promise<void> {
    return this.api.serve(
      incoming,
      reply,
      url,
      async (call, { group, version, resource, namespace, name = '' }) => {
        const list = { verb: 'list' as const, group, version, resource, namespace };
        const bindings = await this.bindingsInPostern(call, list);
        const binding = bindings.find(({ metadata }) => metadata.name === nameInPostern(name));
        throw binding ? refusalToChange(binding) : notFound(kindOf(list), name);
      },
    );
  }

  private async bindingsInPostern(call: Call, request: ApiRequest): Promise<Binding[]> {
    const { namespace } = request;
    if (!this.authorizer.decide(call.caller.user, attributesOf(request)).allowed)
      throw refusalToList(namespace, "you may not list Postern's bindings");
    const { items, metadata } = await this.resources.list(call, { ...request, ...PAGE });
    if (metadata.continue) throw refusalToList(namespace, 'there are too many to show here');
    const bindings: ApiObject[] = [];
    for await (const some of items) bindings.push(...some);
    return bindings as (ApiObject & Binding)[];
  }
}
