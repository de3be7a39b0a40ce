import { storedSizeOf, type ApiObject, type Usage } from '@postern/api';
import type { Derived } from '@postern/event-store';

/** What each project holds, over all of the services that own its objects. */
export class ProjectUsage implements Derived<ApiObject> {
  private readonly byProject = new Map<string | undefined, Usage>();

  of(project: string | undefined): Usage {
    return this.byProject.get(project) ?? { objects: 0, bytes: 0 };
  }

  put(object: ApiObject): void {
    this.add(object, 1);
  }

  remove(object: ApiObject): void {
    this.add(object, -1);
  }

  private add(object: ApiObject, sign: 1 | -1): void {
    const { namespace } = object.metadata;
    const { objects, bytes } = this.of(namespace);
    if (objects + sign === 0) this.byProject.delete(namespace);
    else
      this.byProject.set(namespace, { objects: objects + sign, bytes: bytes + sign * storedSizeOf(object) });
  }
}
