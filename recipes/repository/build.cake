#module nuget:?package=Cake.ExecBundle.Module&version=0.1.0
#load nuget:?package=Cake.ExecBundle.Recipe&version=0.1.0

RunExecBundleRecipe(settings =>
{
    if (settings.Name == "Hello")
    {
        settings.DefaultArguments.Add("world");
    }
});
