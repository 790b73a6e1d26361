import type { Hono } from 'hono';
import pMap from 'p-map';
import { buildsQuerySchema, submissionSchema } from '../../shared/api/client-protocol.ts';
import { isSameSecret } from '../../shared/api/credentials.ts';
import { bodiesUpTo, newRoutes, refusal } from '../../shared/api/routes.ts';
import { builds } from '../../shared/builds/collections.ts';
import { type BuildView, loadView } from '../../shared/builds/view.ts';
import { listSnapshots } from '../../shared/cache/catalog/listing.ts';
import { cacheOf } from '../../shared/farm/caches.ts';
import { repositoryNamed } from '../../shared/farm/config.ts';
import { cleanupRequestSchema } from '../../shared/farm/housekeeping.ts';
import { checked } from '../../shared/input/json.ts';
import { act, actionNames, findBuild } from './actions.ts';
import type { Api } from './api.ts';
import { attemptRoutes } from './attempt-routes.ts';
import { accessOfOperator, ownerNamedIn } from './cache-access.ts';
import { cacheRoutes } from './cache-routes.ts';
import { bearerOf, bodyOf, MAX_BODY_BYTES } from './requests.ts';
import { seatRoutes } from './seat-routes.ts';
import { submit } from './submit.ts';

// A Lambda function answers with 6 MB at most, and the body is quoted once more inside that.
const MAX_PAGE_BYTES = 4 * 1024 * 1024;

export function clientRoutes(farm: Api): Hono {
  const { records, housekeeping } = farm;
  const view = async (id: string): Promise<BuildView> => loadView(records, (await findBuild(records, id)).value);
  const routes = newRoutes(farm);

  routes.use(async (context, next) => {
    const token = await farm.token();
    if (!token || !isSameSecret(bearerOf(context), token)) {
      throw refusal(401, 'The farm refused this token. Check KILN_TOKEN.');
    }
    await next();
  });

  routes.get('/builds', async (context) => {
    const { before, limit } = checked('The query', context.req.query(), buildsQuerySchema);
    const page = await records.list(builds, { descending: true, after: before, limit });
    return context.json(asManyAsFit(await pMap(page, ({ value }) => loadView(records, value), { concurrency: 16 })));
  });

  routes.post('/builds', bodiesUpTo(MAX_BODY_BYTES), async (context) => {
    return context.json(await view(await submit(farm, await bodyOf(context, submissionSchema))), 202);
  });

  routes.get('/builds/:id', async (context) => context.json(await view(context.req.param('id'))));

  for (const action of actionNames) {
    routes.post(`/builds/:id/${action}`, async (context) => {
      await act(farm, context.req.param('id'), action);
      return context.json(await view(context.req.param('id')));
    });
  }

  routes.post('/cleanup', bodiesUpTo(MAX_BODY_BYTES), async (context) => {
    return context.json(await housekeeping.cleanUp(await bodyOf(context, cleanupRequestSchema)));
  });

  routes.get('/resources', async (context) => context.json(await housekeeping.resources()));

  routes.get('/cache', async (context) => {
    const { name } = repositoryNamed(farm.config, context.req.query('repository'));
    return context.json(await listSnapshots(cacheOf(farm, name)));
  });

  routes.get('/cache/owner', async (context) => context.json(await ownerNamedIn(farm, context)));

  return routes
    .route('/attempts', attemptRoutes(farm))
    .route('/seats', seatRoutes(farm))
    .route(
      '/cache',
      cacheRoutes(farm, (context) => accessOfOperator(farm, context)),
    );
}

function asManyAsFit(views: BuildView[]): BuildView[] {
  let bytes = 0;
  return views.filter((view, index) => {
    bytes += Buffer.byteLength(JSON.stringify(view));
    return index === 0 || bytes <= MAX_PAGE_BYTES;
  });
}
