import type { ANNOTATIONS, Project } from '@postern/api';

export const DISPLAY_NAME: typeof ANNOTATIONS.displayName = 'openshift.io/display-name';
export const DESCRIPTION: typeof ANNOTATIONS.description = 'openshift.io/description';
const REQUESTER: typeof ANNOTATIONS.requester = 'openshift.io/requester';

export const displayNameOf = ({ metadata }: Project) => metadata.annotations?.[DISPLAY_NAME] ?? metadata.name;
export const descriptionOf = ({ metadata }: Project) => metadata.annotations?.[DESCRIPTION];
export const requesterOf = ({ metadata }: Project) => metadata.annotations?.[REQUESTER];
