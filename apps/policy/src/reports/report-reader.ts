import type { Kind } from '@postern/api';
import { CLUSTER, withinBudget } from '@postern/rbac';
import type { QueryCaller } from '../queries/query-caller.js';
import { type AnyBinding, bindingKindIn } from '../rbac/kinds.js';

/** What the caller may read. A cluster-wide right saves a decision for each of a page's many objects. */
export class ReportReader {
  private readonly listsAll = new Map<Kind, boolean>();

  constructor(private readonly caller: QueryCaller) {}

  mayRead(kind: Kind, name: string, namespace = CLUSTER): boolean {
    const listsAll =
      this.listsAll.get(kind) ?? withinBudget(() => this.caller.mayList(kind, CLUSTER)) ?? false;
    this.listsAll.set(kind, listsAll);
    return listsAll || this.caller.mayRead(kind, name, namespace);
  }

  mayReadBinding({ metadata: { name, namespace } }: AnyBinding): boolean {
    return this.mayRead(bindingKindIn(namespace), name, namespace);
  }
}
