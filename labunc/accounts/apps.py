from importlib import import_module

from django.apps import AppConfig


class AccountsConfig(AppConfig):
    name = "labunc.accounts"

    def ready(self) -> None:
        import_module("labunc.accounts.services.verification")  # registers its job
