import { clusterRoles } from '../api/resources.js';
import { useLive } from '../api/use-live.js';
import { namesOf } from '../api/use-live-if-allowed.js';
import { links } from '../shell/links.js';
import { NameList } from '../widgets/name-list.js';
import { type AnyRole, selectorsOf, selects } from './role-objects.js';

const takes = (whole: AnyRole, part: AnyRole) =>
  whole.metadata.name !== part.metadata.name &&
  !!selectorsOf(whole)?.some((selector) => selects(selector, part));

const linkTo = (name: string) => links.role({ kind: 'ClusterRole', name });

/** Where a cluster role's rules come from, and where else they go. */
export function Aggregation({ role }: { role: AnyRole }) {
  const all = useLive(clusterRoles).data;
  if (!all) return null;
  const wholes = namesOf(all.filter((other) => takes(other, role)));
  return (
    <>
      {selectorsOf(role) && (
        <div className="tools spaced">
          This role is aggregated, so its rules cannot be edited here. They come from:
          <NameList
            label="Its parts"
            names={namesOf(all.filter((other) => takes(role, other)))}
            linkTo={linkTo}
          />
        </div>
      )}
      {wholes.length > 0 && (
        <div className="tools spaced">
          Its rules are also part of:
          <NameList label="Aggregated roles" names={wholes} linkTo={linkTo} />
        </div>
      )}
    </>
  );
}
