import { QueryClientProvider } from '@tanstack/react-query';
import { Router } from 'wouter';
import { queries } from '../api/queries.js';
import { RequireSession } from '../session/session.js';
import { DialogHost } from '../widgets/dialogs.js';
import { Layout } from './layout.js';
import { Routes } from './routes.js';

export function App() {
  return (
    <QueryClientProvider client={queries}>
      <RequireSession>
        <Router base="/console">
          <DialogHost>
            <Layout>
              <Routes />
            </Layout>
          </DialogHost>
        </Router>
      </RequireSession>
    </QueryClientProvider>
  );
}
