import { Switch } from '@patternfly/react-core';
import { useState } from 'react';
import { projects, roleBindings, roles, serviceAccounts } from '../api/resources.js';
import { useLive } from '../api/use-live.js';
import { useLiveIfAllowed } from '../api/use-live-if-allowed.js';
import { Timeline } from './timeline.js';

export function TimelineTab({ project }: { project: string }) {
  const [showAll, setShowAll] = useState(false);
  const refetchOn = [
    useLive(projects, { name: project }),
    useLiveIfAllowed(roleBindings, project),
    useLiveIfAllowed(roles, project),
    useLiveIfAllowed(serviceAccounts, project),
  ];
  return (
    <>
      <div className="spaced">
        <Switch
          label="Show Postern's automatic changes"
          isChecked={showAll}
          onChange={(_, checked) => setShowAll(checked)}
        />
      </div>
      <Timeline of={{ project }} refetchOn={refetchOn} filter={(change) => showAll || !change.system} />
    </>
  );
}
