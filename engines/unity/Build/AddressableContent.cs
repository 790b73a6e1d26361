using System;
using System.Linq;
using UnityEditor.Build;

namespace Kiln.Build
{
    // By reflection, since most projects lack the package.
    internal static class AddressableContent
    {
        public static void BuildIfUsed()
        {
            var defaults = Find("AddressableAssetSettingsDefaultObject");
            if (defaults == null || !(bool)defaults.GetProperty("SettingsExists").GetValue(null, null)) return;

            var settings = Find("Settings.AddressableAssetSettings");
            settings.GetMethod("CleanPlayerContent").Invoke(null, new object[] { null });
            // The overload with a result is the only one that tells of a failure. Old versions of the package lack it.
            var build = settings.GetMethods()
                .Where(method => method.Name == "BuildPlayerContent" && method.IsStatic && method.GetParameters().All(each => each.IsOut))
                .OrderBy(method => method.GetParameters().Length)
                .Last();
            var results = new object[build.GetParameters().Length];
            build.Invoke(null, results);

            var error = results.Select(result => (string)result.GetType().GetProperty("Error").GetValue(result, null)).FirstOrDefault();
            if (!string.IsNullOrEmpty(error)) throw new BuildFailedException("The Addressables could not be built: " + error);
        }

        static Type Find(string name)
        {
            return Type.GetType("UnityEditor.AddressableAssets." + name + ", Unity.Addressables.Editor");
        }
    }
}
