from django.db import migrations, models


class Migration(migrations.Migration):

    dependencies = [
        ('budgets', '0004_link_named_materials'),
    ]

    operations = [
        migrations.AlterField(
            model_name='study',
            name='kind',
            field=models.CharField(choices=[('reference_material', 'Results on a reference material'), ('recovery', 'Recoveries of spikes'), ('proficiency', 'Proficiency tests'), ('control', 'Earlier control results'), ('replicates', 'Replicate runs'), ('duplicates', 'Sampling duplicates'), ('duplicate_method', 'Sampling by the duplicate method'), ('blanks', 'Blanks')], max_length=30),
        ),
    ]
