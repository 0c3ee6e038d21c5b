from importlib import import_module

from django.apps import AppConfig


class AccountsConfig(AppConfig):
    name = "labunc.accounts"

    def ready(self) -> None:
        from labunc.accounts.services.signing_key import check_key
        from labunc.accounts.verification import add_check

        add_check(check_key)
        import_module("labunc.accounts.services.verification")  # registers its job
