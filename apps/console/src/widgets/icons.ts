// Each icon is imported from its own file: the package's index would make the bundler read two thousand.
import { BanIcon } from '@patternfly/react-icons/dist/esm/icons/ban-icon.js';
import { CheckIcon } from '@patternfly/react-icons/dist/esm/icons/check-icon.js';
import { CubesIcon } from '@patternfly/react-icons/dist/esm/icons/cubes-icon.js';
import { EllipsisVIcon } from '@patternfly/react-icons/dist/esm/icons/ellipsis-v-icon.js';
import { HistoryIcon } from '@patternfly/react-icons/dist/esm/icons/history-icon.js';
import { IdBadgeIcon } from '@patternfly/react-icons/dist/esm/icons/id-badge-icon.js';
import { KeyIcon } from '@patternfly/react-icons/dist/esm/icons/key-icon.js';
import { LinkIcon } from '@patternfly/react-icons/dist/esm/icons/link-icon.js';
import { ListAltIcon } from '@patternfly/react-icons/dist/esm/icons/list-alt-icon.js';
import { LockIcon } from '@patternfly/react-icons/dist/esm/icons/lock-icon.js';
import { OutlinedClockIcon } from '@patternfly/react-icons/dist/esm/icons/outlined-clock-icon.js';
import { OutlinedQuestionCircleIcon } from '@patternfly/react-icons/dist/esm/icons/outlined-question-circle-icon.js';
import { PlugIcon } from '@patternfly/react-icons/dist/esm/icons/plug-icon.js';
import { RobotIcon } from '@patternfly/react-icons/dist/esm/icons/robot-icon.js';
import { SearchIcon } from '@patternfly/react-icons/dist/esm/icons/search-icon.js';
import { ServerIcon } from '@patternfly/react-icons/dist/esm/icons/server-icon.js';
import { UserIcon } from '@patternfly/react-icons/dist/esm/icons/user-icon.js';
import { UsersIcon } from '@patternfly/react-icons/dist/esm/icons/users-icon.js';

export const Icons = {
  account: RobotIcon,
  binding: LinkIcon,
  check: CheckIcon,
  clock: OutlinedClockIcon,
  cluster: ServerIcon,
  group: UsersIcon,
  history: HistoryIcon,
  key: KeyIcon,
  lock: LockIcon,
  more: EllipsisVIcon,
  project: CubesIcon,
  provider: PlugIcon,
  question: OutlinedQuestionCircleIcon,
  denied: BanIcon,
  role: IdBadgeIcon,
  rule: ListAltIcon,
  search: SearchIcon,
  user: UserIcon,
};
