// The members of the Addressables package that the build script finds by reflection.
using System;

namespace UnityEditor.AddressableAssets
{
    public class AddressableAssetSettingsDefaultObject { public static bool SettingsExists => true; }
}

namespace UnityEditor.AddressableAssets.Settings
{
    public interface IDataBuilder { }
    public class AddressablesPlayerBuildResult { public string Error { get; set; } }

    public class AddressableAssetSettings
    {
        public static void CleanPlayerContent(IDataBuilder builder = null) { Console.WriteLine("Cleaned"); }

        public static void BuildPlayerContent() { }

        public static void BuildPlayerContent(out AddressablesPlayerBuildResult result)
        {
            Console.WriteLine("Bundled");
            result = new AddressablesPlayerBuildResult { Error = Environment.GetEnvironmentVariable("BUNDLE_ERROR") };
        }
    }
}
