import { useLocation } from 'wouter';
import { useSearch } from 'wouter/use-browser-location';
import { queries, useCan } from '../api/queries.js';
import { auditSearches, roleBindings } from '../api/resources.js';
import { Screen } from '../shell/screen.js';
import { AuditEntries } from './audit-entries.js';
import { parseFilter, searchOf, type AuditFilter } from './audit-filter.js';
import { AuditForm } from './audit-form.js';

export function AuditScreen() {
  return (
    <Screen
      title="Audit"
      subtitle="Logins, refusals, issued tokens, Secret reads and changes, the newest first."
    >
      <AuditSearch />
    </Screen>
  );
}

export function useMayAudit(namespace: string): boolean {
  return [
    useCan('list', auditSearches, { namespace }),
    useCan('create', roleBindings, { namespace }),
  ].includes(true);
}

/** With `project`, it is that project's tab. */
export function AuditSearch({ project }: { project?: string }) {
  const [path, navigate] = useLocation();
  const search = useSearch();
  const filter = parseFilter(search);

  function submit(next: AuditFilter) {
    navigate(`${path}?${searchOf(next)}`);
    void queries.invalidateQueries({ queryKey: ['audit'] });
  }

  return (
    <>
      <AuditForm key={search} initial={filter} hasProjectField={!project} onSubmit={submit} />
      <AuditEntries filter={{ ...filter, project: project ?? filter.project }} />
    </>
  );
}
