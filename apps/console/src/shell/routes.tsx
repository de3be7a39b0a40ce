import { Link, Route, Switch } from 'wouter';
import { ApplicationsScreen } from '../applications/applications-screen.js';
import { AuditScreen } from '../audit/audit-screen.js';
import { ClustersScreen } from '../clusters/clusters-screen.js';
import { ExplainScreen } from '../explain/explain-screen.js';
import { LocalUsersScreen } from '../local-users/local-users-screen.js';
import { ClusterGrantsScreen } from '../members/cluster-grants-screen.js';
import { GroupScreen } from '../people/group-screen.js';
import { GroupsScreen } from '../people/groups-screen.js';
import { OwnAccessScreen } from '../people/own-access-screen.js';
import { UserScreen } from '../people/user-screen.js';
import { UsersScreen } from '../people/users-screen.js';
import { ProjectScreen } from '../projects/project-screen.js';
import { ProjectsScreen } from '../projects/projects-screen.js';
import { ProvidersScreen } from '../providers/providers-screen.js';
import { AddProviderScreen, EditProviderScreen } from '../providers/provider-screens.js';
import { RequestsScreen } from '../requests/requests-screen.js';
import { ReviewScreen } from '../review/review-screen.js';
import { RoleScreen } from '../roles/role-screen.js';
import { RolesScreen } from '../roles/role-lists.js';
import { SessionsScreen } from '../sessions/sessions-screen.js';
import { Home } from '../setup/home.js';
import { SetupScreen } from '../setup/setup-screen.js';
import { TokensScreen } from '../tokens/tokens-screen.js';
import { Icons } from '../widgets/icons.js';
import { Empty } from '../widgets/states.js';
import { decodeName } from './links.js';
import { Screen } from './screen.js';

export function Routes() {
  return (
    <Switch>
      <Route path="/" component={Home} />
      <Route path="/setup" component={SetupScreen} />
      <Route path="/projects" component={ProjectsScreen} />
      <Route path="/projects/:project/roles/:name">
        {({ project, name }) => <RoleScreen project={decodeName(project)} name={decodeName(name)} />}
      </Route>
      <Route path="/projects/:name/:tab?">
        {({ name, tab }) => <ProjectScreen key={name} name={decodeName(name)} tab={tab} />}
      </Route>
      <Route path="/requests" component={RequestsScreen} />
      <Route path="/clusters" component={ClustersScreen} />
      <Route path="/roles" component={RolesScreen} />
      <Route path="/roles/:name">{({ name }) => <RoleScreen name={decodeName(name)} />}</Route>
      <Route path="/grants" component={ClusterGrantsScreen} />
      <Route path="/explain" component={ExplainScreen} />
      <Route path="/audit" component={AuditScreen} />
      <Route path="/review" component={ReviewScreen} />
      <Route path="/users" component={UsersScreen} />
      <Route path="/users/:name">{({ name }) => <UserScreen name={decodeName(name)} />}</Route>
      <Route path="/groups" component={GroupsScreen} />
      <Route path="/groups/:name">{({ name }) => <GroupScreen name={decodeName(name)} />}</Route>
      <Route path="/providers" component={ProvidersScreen} />
      <Route path="/providers/add" component={AddProviderScreen} />
      <Route path="/providers/:name/edit">
        {({ name }) => <EditProviderScreen name={decodeName(name)} />}
      </Route>
      <Route path="/providers/:name/users">
        {({ name }) => <LocalUsersScreen name={decodeName(name)} />}
      </Route>
      <Route path="/applications" component={ApplicationsScreen} />
      <Route path="/your-access" component={OwnAccessScreen} />
      <Route path="/sessions" component={SessionsScreen} />
      <Route path="/tokens" component={TokensScreen} />
      <Route>
        <Screen title="Not found">
          <Empty title="There is no such page" icon={Icons.search}>
            <Link href="/projects">Go to your projects</Link>
          </Empty>
        </Screen>
      </Route>
    </Switch>
  );
}
