export { OAuthServerModule } from './oauth-server.module.js';
