import type { Project } from '@postern/api';
import { DESCRIPTION, DISPLAY_NAME, REQUESTER } from '../api/annotations.js';

export const displayNameOf = ({ metadata }: Project) => metadata.annotations?.[DISPLAY_NAME] ?? metadata.name;
export const descriptionOf = ({ metadata }: Project) => metadata.annotations?.[DESCRIPTION];
export const requesterOf = ({ metadata }: Project) => metadata.annotations?.[REQUESTER];
