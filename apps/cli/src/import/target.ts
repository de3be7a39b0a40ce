import { type ApiObject, ClusterRole, ClusterRoleBinding, type Kind, Namespace } from '@postern/api';
import { Group, RoleBinding, SelfSubjectAccessReview, SelfSubjectReview, typeMetaOf } from '@postern/api';
import { type ApiClient, ignoring, pathOf } from '../client/api-client.js';
import { may } from '../client/optional-reads.js';
import { listAll } from '../client/paging.js';
import { without } from './convert.js';
import { inParallel } from './in-parallel.js';
import { IMPORTED_KINDS, kindOf, ObjectSet } from './objects.js';

/** For more objects of a kind than this, one list is cheaper than a request for each. */
const MAX_GETS = 200;

/** An update that leaves `managedFields` out keeps them. */
function plain(kind: Kind, object: ApiObject): ApiObject {
  const metadata = without({ ...object.metadata }, (key) => key === 'managedFields');
  return { ...object, ...typeMetaOf(kind), metadata: { ...metadata, name: object.metadata.name } };
}

/** What Postern has now, as far as the caller may read it. */
export class Target {
  readonly objects = new ObjectSet();
  private readonly listed = new Set<Kind>();

  private constructor(
    readonly api: ApiClient,
    readonly caller: string,
    /** Otherwise the caller must request each project, and becomes its admin. */
    readonly mayCreateNamespaces: boolean,
  ) {}

  /** Reads who holds what: the defaults, and what waits for the names that an import brings. */
  static async open(api: ApiClient): Promise<Target> {
    const self = await api.review(SelfSubjectReview);
    const access = await api.review(SelfSubjectAccessReview, {
      resourceAttributes: { verb: 'create', resource: Namespace.plural },
    });
    const target = new Target(api, self.status.userInfo?.username ?? '', access.status.allowed === true);
    for (const kind of [ClusterRole, ClusterRoleBinding, RoleBinding, Group]) await target.list(kind);
    return target;
  }

  /** Reads the objects that have the same names as these. */
  async load(wanted: ObjectSet): Promise<void> {
    for (const kind of IMPORTED_KINDS) {
      const objects = wanted.list(kind);
      if (objects.length > MAX_GETS && !this.listed.has(kind)) await this.list(kind);
      if (this.listed.has(kind)) continue;
      await inParallel(objects, async (object) => {
        if ((await may(this.api, 'get', kind, object.metadata)) === false) return;
        const found = await this.get(object).catch(ignoring(403));
        if (found) this.objects.add(found);
      });
    }
  }

  async get(object: ApiObject): Promise<ApiObject | undefined> {
    const kind = kindOf(object);
    const found = await this.api
      .get(kind, object.metadata.name, object.metadata.namespace)
      .catch(ignoring(404));
    return found && plain(kind, found);
  }

  private async list(kind: Kind): Promise<void> {
    // A 403 would be audited as a refusal.
    if ((await may(this.api, 'list', kind, { namespace: '' })) === false) return;
    const items = await listAll((path) => this.api.send('GET', path), pathOf(kind)).catch(ignoring(403));
    for (const item of items ?? []) this.objects.add(plain(kind, item as unknown as ApiObject));
    if (items) this.listed.add(kind);
  }
}
