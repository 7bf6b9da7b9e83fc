<model format="1" type="atomic" name="detector" version="1.0" time-unit="min">
  <about>A motion detector. It sees typing and waving but not reading, and speaks only when that changes.</about>
  <reference>Goldstein, Wainer and Khan, The DEVS Formalism: the automatic lighting example.</reference>
  <input name="action" type="text">Gone, Typing, Reading or Waving</input>
  <output name="signal" type="text">Moving or Still</output>
  <state name="moving" initial="false">Whether it sees motion</state>
  <state name="sent" initial="true">Whether it has said so</state>
  <external port="action">
    seen = value == "Typing" or value == "Waving"
    if seen != moving {
      moving = seen
      sent = false
    }
  </external>
  <advance>if sent then never else 0</advance>
  <emit>send(signal, if moving then "Moving" else "Still")</emit>
  <internal>sent = true</internal>
  <test name="never says the same twice">
    <send time="1" port="action" value="Typing"/>
    <send time="2" port="action" value="Reading"/>
    <send time="3" port="action" value="Gone"/>
    <expect time="1" port="signal" value="Moving"/>
    <expect time="2" port="signal" value="Still"/>
  </test>
</model>
