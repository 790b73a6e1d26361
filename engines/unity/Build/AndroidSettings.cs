using System;
using UnityEditor;

namespace Kiln.Build
{
    internal static class AndroidSettings
    {
        public static void Apply(CommandLine arguments)
        {
            var code = int.Parse(arguments["androidVersionCode"]);
            if (code > 0) PlayerSettings.Android.bundleVersionCode = code;

            IfGiven(arguments["androidKeystoreName"], name =>
            {
                PlayerSettings.Android.useCustomKeystore = true;
                PlayerSettings.Android.keystoreName = name;
            });
            IfGiven(arguments["androidKeystorePass"], password => PlayerSettings.Android.keystorePass = password);
            IfGiven(arguments["androidKeyaliasName"], name => PlayerSettings.Android.keyaliasName = name);
            IfGiven(arguments["androidKeyaliasPass"], password => PlayerSettings.Android.keyaliasPass = password);

            // By number, since an editor can build for levels that are newer than its own names for them.
            IfGiven(arguments["androidTargetSdkVersion"], level =>
                PlayerSettings.Android.targetSdkVersion = (AndroidSdkVersions)int.Parse(level.Replace("AndroidApiLevel", "")));

            EditorUserBuildSettings.buildAppBundle = arguments["androidExportType"] == "androidAppBundle";
            EditorUserBuildSettings.exportAsGoogleAndroidProject = arguments["androidExportType"] == "androidStudioProject";
            IfGiven(arguments["androidSymbolType"], SetSymbols);
        }

        // Unity 6 calls this setting obsolete. What replaces it is only there with the Android module.
#pragma warning disable 618
        static void SetSymbols(string type)
        {
#if UNITY_2021_1_OR_NEWER
            EditorUserBuildSettings.androidCreateSymbols =
                type == "public" ? AndroidCreateSymbols.Public
                : type == "debugging" ? AndroidCreateSymbols.Debugging
                : AndroidCreateSymbols.Disabled;
#else
            EditorUserBuildSettings.androidCreateSymbolsZip = type != "none";
#endif
        }
#pragma warning restore 618

        static void IfGiven(string value, Action<string> set)
        {
            if (value != "") set(value);
        }
    }
}
