import { Switch } from '@patternfly/react-core';
import { useState } from 'react';
import { projects, roleBindings, roles, serviceAccounts } from '../api/resources.js';
import { useLive } from '../api/use-live.js';
import { useReadable } from '../api/use-readable.js';
import { Timeline } from './timeline.js';
import { isUpkeep } from './wording.js';

export function TimelineTab({ project }: { project: string }) {
  const [withUpkeep, setWithUpkeep] = useState(false);
  const watching = [
    useLive(projects, { name: project }),
    useReadable(roleBindings, project),
    useReadable(roles, project),
    useReadable(serviceAccounts, project),
  ];
  return (
    <>
      <div className="spaced">
        <Switch
          label="Show Postern's own upkeep"
          isChecked={withUpkeep}
          onChange={(_, checked) => setWithUpkeep(checked)}
        />
      </div>
      <Timeline of={{ project }} watching={watching} shows={(change) => withUpkeep || !isUpkeep(change)} />
    </>
  );
}
