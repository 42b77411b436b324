"""The API: its routes and what surrounds them."""

from importlib.metadata import version

from fastapi import Depends, FastAPI, Response
from fastapi_offline import FastAPIOffline

from pickface_service.access import RefuseStrangers, RequireKey
from pickface_service.contract import complete_contract, refuse_unknown_parameters
from pickface_service.gateway import Gateway
from pickface_service.middleware import HeadAsGet, LimitBody, Observe, UnderRoot
from pickface_service.problems import answer_errors, documented
from pickface_service.routes import (
    decide,
    examples,
    health,
    imports,
    jobs,
    page,
    policies,
    quick,
    site_plans,
    sites,
    work,
)
from pickface_service.settings import Settings

SUMMARY = "Which pick faces to refill this morning, and how many workers to hire, under uncertain demand."


def create_app(settings: Settings) -> FastAPI:
    app = FastAPIOffline(
        title="pickface",
        summary=SUMMARY,
        version=version("pickface"),
        redoc_url=None,
        static_url="/docs-assets",
        swagger_ui_parameters={"validatorUrl": None},
        default_response_class=Response,
        generate_unique_id_function=lambda route: route.name,
    )
    app.state.gateway = gateway = Gateway(settings)
    strict = [Depends(refuse_unknown_parameters)]
    for module in (decide, sites, site_plans, imports, work, policies, quick, jobs, examples):
        app.include_router(module.router, dependencies=strict, responses=documented(401, 403, 422))
    app.include_router(health.router, dependencies=strict, responses=documented(422))
    app.include_router(page.router)
    app.mount("/static", page.Files(directory=page.FOLDER))
    answer_errors(app)
    complete_contract(app)
    app.add_middleware(LimitBody)
    app.add_middleware(RequireKey, keys=settings.api_keys)
    app.add_middleware(RefuseStrangers, settings=settings)
    app.add_middleware(HeadAsGet)
    app.add_middleware(UnderRoot, root_path=settings.root_path)
    app.add_middleware(Observe, metrics=gateway.metrics)
    return app
